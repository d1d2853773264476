from pathlib import Path


def draw_study(folder: Path) -> None:
    (folder / "figures").mkdir(exist_ok=True)

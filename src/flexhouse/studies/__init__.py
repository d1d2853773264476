"""Study -> cases -> batches -> dataset."""

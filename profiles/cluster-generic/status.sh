#!/bin/sh
# Print running, success or failed for a job id, so that Snakemake notices a job that the scheduler killed.
id=${1%%;*}
state=$(squeue --noheader --states all --jobs "$id" --format %T 2>/dev/null)
[ -n "$state" ] || state=$(sacct --noheader --parsable2 --allocations --jobs "$id" --format State 2>/dev/null)
case $state in
  COMPLETED) echo success ;;
  BOOT_FAIL* | CANCELLED* | DEADLINE* | FAILED* | NODE_FAIL* | OUT_OF_MEMORY* | PREEMPTED* | TIMEOUT*) echo failed ;;
  *) echo running ;;
esac

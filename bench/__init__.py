"""`make bench`: Sweephand against Linux, against the bare disk, and against itself."""

"""Running a problem: the pool of months, executors, the figures of a run, and the foresight LP."""

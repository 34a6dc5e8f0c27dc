"""The scenarios of tests/lab/run, which docs/lab.md describes."""

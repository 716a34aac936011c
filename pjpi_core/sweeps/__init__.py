"""Many runs of one case. Only `cluster` imports Dask."""

"""Many runs of one case. Only `cluster` and `dispatch` import Dask."""

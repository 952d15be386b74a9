"""Where goals are solved: guarded child processes, on local cores or a Dask cluster."""

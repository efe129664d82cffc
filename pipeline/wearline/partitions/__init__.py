"""Large fleets in bounded memory: whole units in Parquet files, worked on here or on a Dask cluster."""

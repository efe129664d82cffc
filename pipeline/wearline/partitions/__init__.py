"""Large fleets in bounded memory: whole units in Parquet partitions, here or on a Dask cluster."""

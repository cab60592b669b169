"""What a run leaves behind. Job folders are the record; MLflow is an index of them."""

# Log to mlflow.db in the working directory, or to MLFLOW_TRACKING_URI.
name: mlflow
experiment: moodynet

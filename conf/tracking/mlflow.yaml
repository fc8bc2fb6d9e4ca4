# Record each run in MLflow.
enabled: true
uri: null  # else MLFLOW_TRACKING_URI, else outputs/mlflow.db
experiment: pbcexp
timeout: 120.0

"""Record runs in MLflow, without ever putting a result at risk."""

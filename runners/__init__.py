"""Everything that touches Hydra, MLflow or plots."""

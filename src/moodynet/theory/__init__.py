"""What the model's equations predict. It knows nothing of the engine, which is what makes their agreement evidence."""

from moodynet.theory.prediction import LEVELS, Prediction, predict, predict_study
from moodynet.theory.verdict import failure, judge

__all__ = ["LEVELS", "Prediction", "failure", "judge", "predict", "predict_study"]

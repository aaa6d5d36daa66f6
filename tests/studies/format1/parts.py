import numpy as np


class Line:
    def __init__(self, fragile=False):
        self.fragile = fragile

    def fit(self, X, y):
        if self.fragile and X[0, 0] > 1:
            raise RuntimeError("the first x is large")
        self.coefficients = np.polyfit(X[:, 0], y, 1)
        return self

    def predict(self, X):
        return np.polyval(self.coefficients, X[:, 0])


def root(x, scale=1):
    return scale * np.sqrt(x)


def slope(model, replicate):
    return model.coefficients[0]

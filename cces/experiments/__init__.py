"""Questions put to an economy: fluctuations, welfare, counterfactuals and prediction."""

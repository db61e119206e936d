"""One sector's technology, on arrays: the nest, the cascade, price indices and estimators."""

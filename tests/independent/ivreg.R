# The household regression in AER::ivreg, with and without the weights.
suppressMessages(library(AER))
d <- read.csv("household_data.csv")
b0 <- d$spending_0 / sum(d$spending_0)
b1 <- d$spending_1 / sum(d$spending_1)

estimate <- function(w) {
  fit <- ivreg(log(b1 / b0) ~ I(-log(price_0)) | tfp_growth + exp(tfp_growth), data = d, weights = w)
  s <- summary(fit, diagnostics = TRUE)
  c(constant = s$coefficients[1, 1], lambda = s$coefficients[2, 1],
    std_error = s$coefficients[2, 2], robust_std_error = sqrt(vcovHC(fit, type = "HC1")[2, 2]),
    first_stage_f = s$diagnostics["Weak instruments", "statistic"],
    wu_hausman = s$diagnostics["Wu-Hausman", "statistic"],
    sargan = s$diagnostics["Sargan", "statistic"])
}

write.csv(cbind(weighted = estimate(1 / (1 / b0^2 + 1 / b1^2)), unweighted = estimate(rep(1, nrow(d)))),
          "ivreg.csv")

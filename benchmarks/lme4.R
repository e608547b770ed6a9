# Rscript lme4.R FILE: one REML fit for each level of each measurand, printed as CSV.
suppressPackageStartupMessages(library(lme4))

file <- commandArgs(trailingOnly = TRUE)[1]
nested <- grepl("day", readLines(file, 1))
results <- read.csv(file, colClasses = c(rep("factor", 4 + nested), "numeric"))
model <- value ~ 1 + (1 | lab)
if (nested) {
  # A ready-made factor is quicker than lab:day, which lmer would work out again at every fit.
  results$lab_day <- factor(as.integer(results$lab) * nlevels(results$day) + as.integer(results$day))
  model <- value ~ 1 + (1 | lab) + (1 | lab_day)
}
# As lme4's notes on performance advise, skip the derivatives that only check convergence.
control <- lmerControl(calc.derivs = FALSE, check.conv.singular = "ignore")

cat("measurand,level,mean,s_r,s_R,seconds\n")
for (level in split(results, results[c("measurand", "level")], drop = TRUE)) {
  began <- Sys.time()
  fit <- lmer(model, level, control = control)
  figures <- c(fit@beta, sigma(fit), sigma(fit) * sqrt(1 + sum(fit@theta^2)))
  seconds <- as.numeric(Sys.time() - began, units = "secs")
  labels <- c(as.character(level$measurand[1]), as.character(level$level[1]))
  cat(paste(c(labels, figures, seconds), collapse = ","), "\n", sep = "")
}

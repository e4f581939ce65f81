# Saves small stocks as FLR and SAM would, for test_r_stocks.py. The classes have those of FLCore's slots that are read.
catch <- outer(10:19, c(40, 30, 20, 10, 5))
index <- outer(1:10, c(8, 4, 2))

setClass("FLQuant", contains = "array")
slots <- c("catch.n", "landings.n", "discards.n", "landings.wt", "discards.wt", "m", "stock.wt", "mat", "m.spwn")
setClass("FLStock", slots = c(setNames(rep("FLQuant", 9), slots), range = "numeric"))
setClass("FLIndex", slots = c(index = "FLQuant", range = "numeric", name = "character"))
quant <- function(x, ages = 1:5, more = c(1, 1, 1, 1)) {
  others <- setNames(lapply(more, seq_len), c("unit", "season", "area", "iter"))
  new("FLQuant", array(t(x), c(length(ages), 10, more), c(list(age = ages, year = 2001:2010), others)))
}
stock <- function(catch.n = quant(catch), plusgroup = 5) {
  new("FLStock",
    catch.n = catch.n, landings.n = quant(0.75 * catch), discards.n = quant(0.25 * catch),
    landings.wt = quant(2), discards.wt = quant(1), m = quant(0.3), stock.wt = quant(1.5), mat = quant(1),
    m.spwn = quant(0.25), range = c(min = 1, max = 5, plusgroup = plusgroup, minfbar = 2, maxfbar = 4)
  )
}
survey <- function(name, start = 0.2) {
  new("FLIndex", index = quant(index, 1:3), name = name, range = c(plusgroup = 3, startf = start, endf = 0.4))
}
eggs <- new("FLIndex", index = quant(1:10, "all"), name = "Eggs", range = c(startf = 0, endf = 0))
indices <- list(Spring = survey("Spring"), Eggs = eggs)
stk <- stock()
other <- stock(quant(2 * catch))
varied <- quant(catch, more = c(1, 1, 1, 3))
varied[1, 1, 1, 1, 1, 2] <- 0

save(stk, indices, file = "both.RData")
save(stk, other, indices, file = "two.RData")
saveRDS(survey("Alone"), "alone.rds")
saveRDS(survey("Undated", NA), "undated.rds")
saveRDS(stock(quant(NA_real_)), "parts.rds")
saveRDS(stock(quant(rbind(matrix(NA, 3, 5), catch[-(1:3), ]))), "late.rds")
saveRDS(stock(plusgroup = NA), "single.rds")
saveRDS(stock(quant(0.75 * catch)), "stale.rds")
saveRDS(stock(quant(catch, more = c(1, 1, 1, 3))), "alike.rds")
saveRDS(stock(varied), "iterations.rds")
saveRDS(stock(quant(catch, more = c(1, 4, 1, 1))), "seasons.rds")
saveRDS(stock(quant(catch, more = c(1, 1, 2, 1))), "areas.rds")

rows <- function(x, fleet) cbind(year = 2000 + c(row(x)), fleet = fleet, age = c(col(x)), value = c(x))
observed <- rbind(rows(0.75 * catch, 1), rows(0.25 * catch, 2), cbind(2001:2010, 3, -1, 1:10), rows(index, 4))
by_year <- list(2001:2010, 1:5)
data <- list(
  fleetTypes = c(0L, 0L, 3L, 2L), sampleTimes = c(0, 0, 0, 0.3), aux = observed[, 1:3], logobs = log(observed[, 4]),
  natMor = array(0.3, c(10, 5), by_year),
  catchMeanWeight = array(rep(2:1, each = 50), c(10, 5, 2), c(by_year, list(NULL)))
)
attr(data, "fleetNames") <- c("Trawl", "Line", "SSB", "Spring")
# Like TMB's object, this has compiled functions, their environments, and a pointer.
functions <- mget(c("optim", "nlminb", "lm", "glm.fit", "arima"), asNamespace("stats"))
obj <- c(functions, list(
  base = base::merge.data.frame, env = list2env(functions), pointer = new("externalptr"),
  raw = structure(as.raw(1:3), names = 1:3), package = as.environment("package:stats"), own = compiler::cmpfun(quant)
))
conf <- list(maxAgePlusGroup = c(1, 1, 0, 1), fbarRange = 2:3)
saved <- structure(list(obj = obj, data = data, conf = conf), class = "sam")
save(data, saved, file = "model.RData")
saveRDS(saved, "fit.rds")

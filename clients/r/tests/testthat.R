library(testthat)
library(wishbone)

test_check("wishbone")

testthat::test_check("glauca")

Two right-hand sides
rhsrs          r             3             2             2
(3I2)               (2I2)               (2F5.1)
 1 2 3
 3 1
  1.5 -2.0

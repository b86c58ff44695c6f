Two right-hand sides
rhsrd case1    r             3             2             6
(3E10.2)
  1.00E+00  2.00E+00  3.00E+00
  4.00E+00  5.00E+00  6.00E+00

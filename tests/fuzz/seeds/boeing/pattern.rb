A title
2 1 1 0
pza 2 2 1 0
(3I2) (2I2)
 1 2 2
 2

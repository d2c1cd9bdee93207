{-# LANGUAGE Strict #-}
import System.Environment (getArgs)

fibs :: Int -> (Integer, Integer)
fibs 0 = (0, 1)
fibs n =
  let (a, b) = fibs (n `quot` 2)
      c = a * (2 * b - a)
      d = a * a + b * b
   in if even n then (c, d) else let e = c + d in (d, e)

range :: Int -> Int -> Integer
range low high
  | low == high = toInteger low
  | otherwise = let middle = (low + high) `quot` 2 in range low middle * range (middle + 1) high

main :: IO ()
main = do
  [argument] <- getArgs
  let n = read argument
      (fib, _) = fibs n
  print ((fib + range 1 (n `quot` 40 + 1)) `rem` 1000000007)

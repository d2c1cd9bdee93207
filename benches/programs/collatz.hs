{-# LANGUAGE Strict #-}
import System.Environment (getArgs)

steps :: Int -> Int -> Int
steps n count
  | n == 1 = count
  | n `rem` 2 == 0 = steps (n `quot` 2) (count + 1)
  | otherwise = steps (3 * n + 1) (count + 1)

total :: Int -> Int -> Int
total 0 acc = acc
total n acc = total (n - 1) (acc + steps n 0)

main :: IO ()
main = do
  n <- read . head <$> getArgs
  print (total n 0)

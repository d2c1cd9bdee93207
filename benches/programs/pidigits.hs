{-# LANGUAGE Strict #-}
import System.Environment (getArgs)

digits :: Int -> Integer -> Integer -> Integer -> Integer -> Integer -> Integer
digits 0 _ _ _ _ total = total
digits n k q r t total
  | low + q < below + t && below <= r = digits (n - 1) k (q * 10) ((r - below) * 10) t (total + digit)
  | otherwise = digits n (k + 1) (q * k) ((q * 2 + r) * (2 * k + 1)) (t * (2 * k + 1)) total
  where
    low = q * 3 + r
    digit = low `quot` t
    below = digit * t

main :: IO ()
main = do
  n <- read . head <$> getArgs
  print (digits n 1 1 0 1 0)

-- Checks Euler's theorem for n moduli, by trial division, greatest common divisors and powers.
{-# LANGUAGE Strict #-}
import Prelude hiding (gcd)
import System.Environment (getArgs)

gcd :: Int -> Int -> Int
gcd a 0 = a
gcd a b = gcd b (a `rem` b)

power :: Int -> Int -> Int -> Int -> Int
power _ 0 _ result = result
power base e modulus result =
  power (base * base `rem` modulus) (e `quot` 2) modulus
    (if odd e then result * base `rem` modulus else result)

divideOut :: Int -> Int -> Int
divideOut n factor = if n `rem` factor == 0 then divideOut (n `quot` factor) factor else n

totientFrom :: Int -> Int -> Int -> Int
totientFrom factor n result
  | factor * factor > n = if n > 1 then result `quot` n * (n - 1) else result
  | n `rem` factor == 0 =
      totientFrom following (divideOut n factor) (result `quot` factor * (factor - 1))
  | otherwise = totientFrom following n result
  where following = if factor == 2 then 3 else factor + 2

totient, next :: Int -> Int
totient n = totientFrom 2 n n
next seed = seed * 48271 `rem` 2147483647

witnesses :: Int -> Int -> Int -> Int -> Int -> Int
witnesses 0 _ _ _ count = count
witnesses tries seed modulus phi count =
  witnesses (tries - 1) (next seed) modulus phi (if holds then count + 1 else count)
  where
    base = seed `rem` modulus
    holds = gcd modulus base == 1 && power base phi modulus 1 == 1

rounds :: Int -> Int -> Int
rounds 0 total = total
rounds turn total = rounds (turn - 1) (total + phi + witnesses 40 (next turn) modulus phi 0)
  where
    modulus = 1000000000 + turn
    phi = totient modulus

main :: IO ()
main = do
  n <- read . head <$> getArgs
  print (rounds n 0)

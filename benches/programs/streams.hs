{-# LANGUAGE Strict #-}
import Prelude hiding (filter)
import System.Environment (getArgs)

-- The tail is the one lazy thing here, as it is in the other versions.
data Stream = Next Int ~Stream

from :: Int -> Stream
from n = Next n (from (n + 1))

filter :: (Int -> Bool) -> Stream -> Stream
filter keep (Next x rest) = if keep x then Next x (filter keep rest) else filter keep rest

sieve :: Stream -> Stream
sieve (Next prime rest) = Next prime (sieve (filter (\x -> x `rem` prime /= 0) rest))

nth :: Int -> Stream -> Int
nth n (Next x rest) = if n == 0 then x else nth (n - 1) rest

main :: IO ()
main = do
  n <- read . head <$> getArgs
  print (nth n (sieve (from 2)))

{-# LANGUAGE Strict #-}
import Prelude hiding (filter, map)
import System.Environment (getArgs)

data List = Nil | Cons Int List

range :: Int -> Int -> List
range from to = if from > to then Nil else Cons from (range (from + 1) to)

map :: (Int -> Int) -> List -> List
map f = go
  where
    go Nil = Nil
    go (Cons x rest) = Cons (f x) (go rest)

filter :: (Int -> Bool) -> List -> List
filter keep = go
  where
    go Nil = Nil
    go (Cons x rest) = if keep x then Cons x (go rest) else go rest

fold :: (Int -> Int -> Int) -> Int -> List -> Int
fold f = go
  where
    go acc Nil = acc
    go acc (Cons x rest) = go (f acc x) rest

rounds :: Int -> List -> Int -> Int
rounds 0 _ total = total
rounds turn numbers total =
  let scaled = map (\x -> x * 7 + turn) numbers
      kept = filter (\x -> x `rem` 3 /= 0) scaled
   in rounds (turn - 1) numbers (fold (+) total (map (`quot` 2) kept))

main :: IO ()
main = do
  n <- read . head <$> getArgs
  print (rounds n (range 1 10000) 0)

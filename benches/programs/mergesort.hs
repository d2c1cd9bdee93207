{-# LANGUAGE Strict #-}
import System.Environment (getArgs)

data List = Nil | Cons Int List
data Halves = Halves List List

random :: Int -> Int -> List
random 0 _ = Nil
random n seed = Cons seed (random (n - 1) (seed * 48271 `rem` 2147483647))

split :: List -> Halves
split (Cons a (Cons b rest)) = let Halves xs ys = split rest in Halves (Cons a xs) (Cons b ys)
split short = Halves short Nil

merge :: List -> List -> List
merge Nil ys = ys
merge xs Nil = xs
merge xs@(Cons x xt) ys@(Cons y yt)
  | x <= y = Cons x (merge xt ys)
  | otherwise = Cons y (merge xs yt)

sort :: List -> List
sort list@(Cons _ (Cons _ _)) = let Halves xs ys = split list in merge (sort xs) (sort ys)
sort list = list

digest :: List -> Int -> Int
digest Nil acc = acc
digest (Cons x rest) acc = digest rest ((acc * 31 + x) `rem` 1000000007)

rounds :: Int -> Int -> Int -> Int
rounds 0 _ acc = acc
rounds turn n acc = rounds (turn - 1) n (digest (sort (random n turn)) acc)

main :: IO ()
main = do
  n <- read . head <$> getArgs
  print (rounds 10 n 0)

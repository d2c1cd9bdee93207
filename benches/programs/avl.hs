-- Fills an AVL tree with n random keys, then mixes n deletions, insertions and look-ups.
{-# LANGUAGE Strict #-}
import Data.Maybe (fromMaybe)
import Prelude hiding (sum)
import System.Environment (getArgs)

data Tree = Leaf | Node Tree Int Int Tree Int
data Taken = Taken Int Int Tree

height :: Tree -> Int
height Leaf = 0
height (Node _ _ _ _ h) = h

node, rotateLeft, rotateRight, balance :: Tree -> Int -> Int -> Tree -> Tree
node l k v r = Node l k v r (max (height l) (height r) + 1)
rotateLeft l k v (Node rl rk rv rr _) = node (node l k v rl) rk rv rr
rotateLeft l k v r = node l k v r
rotateRight (Node ll lk lv lr _) k v r = node ll lk lv (node lr k v r)
rotateRight l k v r = node l k v r
balance l k v r
  | height l > height r + 1 = rotateRight (leanLeft l) k v r
  | height r > height l + 1 = rotateLeft l k v (leanRight r)
  | otherwise = node l k v r

leanLeft, leanRight :: Tree -> Tree
leanLeft (Node l k v r _) | height r > height l = rotateLeft l k v r
leanLeft tree = tree
leanRight (Node l k v r _) | height l > height r = rotateRight l k v r
leanRight tree = tree

insert :: Int -> Int -> Tree -> Tree
insert key value Leaf = node Leaf key value Leaf
insert key value (Node l k v r _)
  | key < k = balance (insert key value l) k v r
  | key > k = balance l k v (insert key value r)
  | otherwise = node l key value r

takeMin :: Tree -> Int -> Int -> Tree -> Taken
takeMin Leaf k v r = Taken k v r
takeMin (Node ll lk lv lr _) k v r =
  let Taken key value rest = takeMin ll lk lv lr in Taken key value (balance rest k v r)

glue :: Tree -> Tree -> Tree
glue l Leaf = l
glue l (Node rl rk rv rr _) =
  let Taken key value rest = takeMin rl rk rv rr in balance l key value rest

delete :: Int -> Tree -> Tree
delete _ Leaf = Leaf
delete key (Node l k v r _)
  | key < k = balance (delete key l) k v r
  | key > k = balance l k v (delete key r)
  | otherwise = glue l r

find :: Int -> Tree -> Maybe Int
find _ Leaf = Nothing
find key (Node l k v r _)
  | key < k = find key l
  | key > k = find key r
  | otherwise = Just v

sum :: Tree -> Int
sum Leaf = 0
sum (Node l _ v r _) = sum l + v + sum r

next :: Int -> Int
next seed = seed * 48271 `rem` 2147483647

fill :: Int -> Int -> Int -> Tree -> Tree
fill 0 _ _ tree = tree
fill count range seed tree =
  fill (count - 1) range (next seed) (insert (seed `rem` range) count tree)

churn :: Int -> Int -> Int -> Tree -> Int -> Int
churn 0 _ _ tree total = total + sum tree + height tree
churn count range seed tree total = case count `rem` 3 of
  0 -> churn (count - 1) range (next seed) (delete key tree) total
  1 -> churn (count - 1) range (next seed) (insert key count tree) total
  _ -> churn (count - 1) range (next seed) tree (total + fromMaybe 0 (find key tree))
  where key = seed `rem` range

main :: IO ()
main = do
  n <- read . head <$> getArgs
  print (churn n (4 * n) 7 (fill n (4 * n) 1 Leaf) 0)

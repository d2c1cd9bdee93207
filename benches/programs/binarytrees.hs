{-# LANGUAGE Strict #-}
import System.Environment (getArgs)

data Tree = Leaf | Node Tree Int Tree

make :: Int -> Int -> Tree
make i 0 = Node Leaf i Leaf
make i depth = Node (make (2 * i) (depth - 1)) i (make (2 * i + 1) (depth - 1))

check :: Tree -> Int
check Leaf = 0
check (Node left i right) = check left + i + check right

repeatedly :: Int -> Int -> Int -> Int
repeatedly 0 _ total = total
repeatedly times depth total = repeatedly (times - 1) depth (total + check (make times depth))

depths :: Int -> Int -> Int -> Int
depths depth most total
  | depth > most = total
  | otherwise = depths (depth + 4) most (repeatedly (2 ^ (most - depth + 4)) depth total)

main :: IO ()
main = do
  n <- read . head <$> getArgs
  let stretch = check (make 1 (n + 1))
      kept = make 1 n
  churn <- pure $! kept `seq` depths 4 n 0
  print (stretch + churn + check kept)

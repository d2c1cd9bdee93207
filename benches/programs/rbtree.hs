{-# LANGUAGE Strict #-}
import System.Environment (getArgs)

data Color = Red | Black
data Tree = Leaf | Node Color Tree Int Bool Tree

balanceLeft, balanceRight :: Tree -> Int -> Bool -> Tree -> Tree
balanceLeft (Node Red (Node Red a xk xv b) yk yv c) k v r =
  Node Red (Node Black a xk xv b) yk yv (Node Black c k v r)
balanceLeft (Node Red a xk xv (Node Red b yk yv c)) k v r =
  Node Red (Node Black a xk xv b) yk yv (Node Black c k v r)
balanceLeft l k v r = Node Black l k v r
balanceRight l k v (Node Red (Node Red b yk yv c) zk zv d) =
  Node Red (Node Black l k v b) yk yv (Node Black c zk zv d)
balanceRight l k v (Node Red b yk yv (Node Red c zk zv d)) =
  Node Red (Node Black l k v b) yk yv (Node Black c zk zv d)
balanceRight l k v r = Node Black l k v r

ins, insert :: Tree -> Int -> Bool -> Tree
ins Leaf key value = Node Red Leaf key value Leaf
ins (Node Red l k v r) key value
  | key < k = Node Red (ins l key value) k v r
  | key > k = Node Red l k v (ins r key value)
  | otherwise = Node Red l key value r
ins (Node Black l k v r) key value
  | key < k = balanceLeft (ins l key value) k v r
  | key > k = balanceRight l k v (ins r key value)
  | otherwise = Node Black l key value r
insert t key value = case ins t key value of
  Node _ l k v r -> Node Black l k v r
  Leaf -> Leaf

fold :: (Int -> Bool -> Int -> Int) -> Tree -> Int -> Int
fold _ Leaf acc = acc
fold f (Node _ l k v r) acc = fold f r (f k v (fold f l acc))

build :: Int -> Tree -> Tree
build 0 t = t
build n t = build (n - 1) (insert t n (n `rem` 10 == 0))

main :: IO ()
main = do
  n <- read . head <$> getArgs
  print (fold (\_ v count -> if v then count + 1 else count) (build n Leaf) 0)

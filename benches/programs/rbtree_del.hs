-- Inserts descending keys into a red-black tree, and deletes an older one after every fourth, by
-- Kahrs's method. Then counts the marked keys.
{-# LANGUAGE Strict #-}
import System.Environment (getArgs)

data Color = Red | Black
data Tree = Leaf | Node Color Tree Int Bool Tree

paint :: Color -> Tree -> Tree
paint _ Leaf = Leaf
paint color (Node _ l k v r) = Node color l k v r

isBlack :: Tree -> Bool
isBlack (Node Black _ _ _ _) = True
isBlack _ = False

balance :: Tree -> Int -> Bool -> Tree -> Tree
balance (Node Red a xk xv b) k v (Node Red c zk zv d) =
  Node Red (Node Black a xk xv b) k v (Node Black c zk zv d)
balance (Node Red (Node Red a xk xv b) yk yv c) k v r =
  Node Red (Node Black a xk xv b) yk yv (Node Black c k v r)
balance (Node Red a xk xv (Node Red b yk yv c)) k v r =
  Node Red (Node Black a xk xv b) yk yv (Node Black c k v r)
balance l k v (Node Red (Node Red b yk yv c) zk zv d) =
  Node Red (Node Black l k v b) yk yv (Node Black c zk zv d)
balance l k v (Node Red b yk yv (Node Red c zk zv d)) =
  Node Red (Node Black l k v b) yk yv (Node Black c zk zv d)
balance l k v r = Node Black l k v r

ins, insert :: Tree -> Int -> Bool -> Tree
ins Leaf key value = Node Red Leaf key value Leaf
ins (Node Red l k v r) key value
  | key < k = Node Red (ins l key value) k v r
  | key > k = Node Red l k v (ins r key value)
  | otherwise = Node Red l key value r
ins (Node Black l k v r) key value
  | key < k = balance (ins l key value) k v r
  | key > k = balance l k v (ins r key value)
  | otherwise = Node Black l key value r
insert t key value = paint Black (ins t key value)

-- Each makes a node of which one side is one black node short.
mendLeft, mendRight :: Tree -> Int -> Bool -> Tree -> Tree
mendLeft l@(Node Red _ _ _ _) k v r = Node Red (paint Black l) k v r
mendLeft l k v (Node Red (Node Black b yk yv c) zk zv d) =
  Node Red (Node Black l k v b) yk yv (balance c zk zv (paint Red d))
mendLeft l k v r = balance l k v (paint Red r)
mendRight l k v r@(Node Red _ _ _ _) = Node Red l k v (paint Black r)
mendRight (Node Red a xk xv (Node Black b yk yv c)) k v r =
  Node Red (balance (paint Red a) xk xv b) yk yv (Node Black c k v r)
mendRight l k v r = balance (paint Red l) k v r

-- Joins the two sides of a deleted node.
join :: Tree -> Tree -> Tree
join Leaf r = r
join l Leaf = l
join (Node Red a xk xv b) (Node Red c zk zv d) = case join b c of
  Node Red p yk yv q -> Node Red (Node Red a xk xv p) yk yv (Node Red q zk zv d)
  middle -> Node Red a xk xv (Node Red middle zk zv d)
join (Node Black a xk xv b) (Node Black c zk zv d) = case join b c of
  Node Red p yk yv q -> Node Red (Node Black a xk xv p) yk yv (Node Black q zk zv d)
  middle -> mendLeft a xk xv (Node Black middle zk zv d)
join l (Node Red c zk zv d) = Node Red (join l c) zk zv d
join (Node Red a xk xv b) r = Node Red a xk xv (join b r)

del, delete :: Tree -> Int -> Tree
del Leaf _ = Leaf
del (Node _ l k v r) key
  | key < k = if isBlack l then mendLeft (del l key) k v r else Node Red (del l key) k v r
  | key > k = if isBlack r then mendRight l k v (del r key) else Node Red l k v (del r key)
  | otherwise = join l r
delete t key = paint Black (del t key)

fold :: (Int -> Bool -> Int -> Int) -> Tree -> Int -> Int
fold _ Leaf acc = acc
fold f (Node _ l k v r) acc = fold f r (f k v (fold f l acc))

build :: Int -> Int -> Tree -> Tree
build _ 0 t = t
build top n t =
  let grown = insert t n (n `rem` 10 == 0)
   in build top (n - 1) (if n `rem` 4 == 0 then delete grown (n + (top - n) `quot` 3) else grown)

main :: IO ()
main = do
  n <- read . head <$> getArgs
  print (fold (\_ v count -> if v then count + 1 else count) (build n n Leaf) 0)

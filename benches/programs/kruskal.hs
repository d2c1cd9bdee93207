-- Sorts the edges of a random graph of n vertices, picks a minimum spanning forest with a persistent
-- union-find, and then walks the tree that holds vertex 0.
{-# LANGUAGE Strict #-}
import System.Environment (getArgs)

data List a = Nil | Cons a (List a)
-- A weight and two ends.
data Edge = Edge Int Int Int
type Edges = List Edge
-- The root of a set has a rank, and any other vertex a parent.
data Link = Root Int | Parent Int
-- A trie on the bits of the key, lowest first.
data Map a = Empty | Branch (Map a) a (Map a)
-- A root and its rank.
data Found = Found Int Int

next :: Int -> Int
next seed = seed * 48271 `rem` 2147483647

-- Each edge is a run of its own. It joins two vertices whose numbers are close.
generate :: Int -> Int -> Int -> List Edges -> List Edges
generate _ 0 _ runs = runs
generate n count seed runs =
  let from = count `rem` n
      edge = Edge (seed `rem` 100003) from ((from + 1 + seed `quot` 100003 `rem` 500) `rem` n)
   in generate n (count - 1) (next seed) (Cons (Cons edge Nil) runs)

reverseOnto :: Edges -> Edges -> Edges
reverseOnto Nil done = done
reverseOnto (Cons edge rest) done = reverseOnto rest (Cons edge done)

merge :: Edges -> Edges -> Edges -> Edges
merge Nil b done = reverseOnto done b
merge a Nil done = reverseOnto done a
merge a@(Cons x@(Edge v _ _) xs) b@(Cons y@(Edge w _ _) ys) done
  | v <= w = merge xs b (Cons x done)
  | otherwise = merge a ys (Cons y done)

mergePairs :: List Edges -> List Edges -> List Edges
mergePairs Nil done = done
mergePairs (Cons a Nil) done = Cons a done
mergePairs (Cons a (Cons b rest)) done = mergePairs rest (Cons (merge a b Nil) done)

sort :: List Edges -> Edges
sort Nil = Nil
sort (Cons run Nil) = run
sort runs = sort (mergePairs runs Nil)

get :: a -> Int -> Map a -> a
get absent _ Empty = absent
get _ 0 (Branch _ value _) = value
get absent key (Branch evens _ odds) = get absent (key `quot` 2) (if even key then evens else odds)

set :: Int -> Link -> Map Link -> Map Link
set key new Empty = set key new (Branch Empty (Root 0) Empty)
set key new (Branch evens link odds)
  | key == 0 = Branch evens new odds
  | even key = Branch (set (key `quot` 2) new evens) link odds
  | otherwise = Branch evens link (set (key `quot` 2) new odds)

find :: Int -> Map Link -> Found
find vertex sets = case get (Root 0) vertex sets of
  Root rank -> Found vertex rank
  Parent parent -> find parent sets

spanning :: Edges -> Map Link -> Edges -> Edges
spanning Nil _ forest = forest
spanning (Cons edge@(Edge _ from to) rest) sets forest
  | a == b = spanning rest sets forest
  | p < q = keep (set a (Parent b) sets)
  | p > q = keep (set b (Parent a) sets)
  | otherwise = keep (set a (Root (p + 1)) (set b (Parent a) sets))
  where
    Found a p = find from sets
    Found b q = find to sets
    keep joined = spanning rest joined (Cons edge forest)

attach :: Int -> Edge -> Map Edges -> Map Edges
attach key edge Empty = attach key edge (Branch Empty Nil Empty)
attach key edge (Branch evens edges odds)
  | key == 0 = Branch evens (Cons edge edges) odds
  | even key = Branch (attach (key `quot` 2) edge evens) edges odds
  | otherwise = Branch evens edges (attach (key `quot` 2) edge odds)

connect :: Edges -> Map Edges -> Map Edges
connect Nil graph = graph
connect (Cons edge@(Edge _ from to) rest) graph =
  connect rest (attach from edge (attach to edge graph))

-- Adds up the distances from the start to all the vertices beyond this one.
walk :: Map Edges -> Int -> Int -> Int -> Edges -> Int -> Int
walk _ _ _ _ Nil total = total
walk graph parent vertex depth (Cons (Edge weight from to) rest) total =
  let child = if from == vertex then to else from
      far = depth + weight
      more
        | child == parent = total
        | otherwise = walk graph vertex child far (get Nil child graph) (total + far)
   in walk graph parent vertex depth rest more

main :: IO ()
main = do
  n <- read . head <$> getArgs
  let graph = connect (spanning (sort (generate n (4 * n) 1 Nil)) Empty Nil) Empty
  print (walk graph 0 0 0 (get Nil 0 graph) 0)

-- Shortest paths in a random graph of n vertices, with a leftist heap and persistent maps.
{-# LANGUAGE Strict #-}
import System.Environment (getArgs)

data Edges = NoEdges | Edge Int Int Edges
data Graph = NoVertices | Vertex Graph Int Edges Graph
-- A digital search tree: the key's bits, lowest first, choose the path.
data Distances = NoEntries | Entry Distances Int Int Distances
data Known = Unreached | At Int
-- A rank, a distance, a vertex and two subheaps.
data Heap = Empty | Heap Int Int Int Heap Heap

rank :: Heap -> Int
rank Empty = 0
rank (Heap r _ _ _ _) = r

join :: Int -> Int -> Heap -> Heap -> Heap
join distance vertex a b
  | rank a >= rank b = Heap (rank b + 1) distance vertex a b
  | otherwise = Heap (rank a + 1) distance vertex b a

merge :: Heap -> Heap -> Heap
merge Empty b = b
merge a Empty = a
merge a@(Heap _ da va la ra) b@(Heap _ db vb lb rb)
  | da <= db = join da va la (merge ra b)
  | otherwise = join db vb lb (merge a rb)

push :: Int -> Int -> Heap -> Heap
push distance vertex = merge (Heap 1 distance vertex Empty Empty)

find :: Int -> Int -> Distances -> Known
find _ _ NoEntries = Unreached
find vertex path (Entry evens key distance odds)
  | key == vertex = At distance
  | otherwise = find vertex (path `quot` 2) (if even path then evens else odds)

store :: Int -> Int -> Int -> Distances -> Distances
store vertex _ new NoEntries = Entry NoEntries vertex new NoEntries
store vertex path new (Entry evens key old odds)
  | key == vertex = Entry evens key new odds
  | even path = Entry (store vertex (path `quot` 2) new evens) key old odds
  | otherwise = Entry evens key old (store vertex (path `quot` 2) new odds)

beats, isStale :: Int -> Int -> Distances -> Bool
beats distance vertex distances = case find vertex vertex distances of
  Unreached -> True
  At best -> distance < best
isStale distance vertex distances = case find vertex vertex distances of
  Unreached -> False
  At best -> best < distance

total :: Distances -> Int
total NoEntries = 0
total (Entry evens _ distance odds) = total evens + distance + total odds

neighbours :: Int -> Graph -> Edges
neighbours _ NoVertices = NoEdges
neighbours vertex (Vertex left key edges right)
  | vertex < key = neighbours vertex left
  | vertex > key = neighbours vertex right
  | otherwise = edges

relax :: Int -> Edges -> Heap -> Distances -> (Heap, Distances)
relax _ NoEdges heap distances = (heap, distances)
relax base (Edge target weight rest) heap distances
  | beats distance target distances =
      relax base rest (push distance target heap) (store target target distance distances)
  | otherwise = relax base rest heap distances
  where distance = base + weight

search :: Graph -> Heap -> Distances -> Distances
search _ Empty distances = distances
search graph (Heap _ distance vertex left right) distances
  | isStale distance vertex distances = search graph rest distances
  | otherwise = uncurry (search graph) (relax distance (neighbours vertex graph) rest distances)
  where rest = merge left right

next :: Int -> Int
next seed = seed * 48271 `rem` 2147483647

randomEdges :: Int -> Int -> Int -> Edges
randomEdges 0 _ _ = NoEdges
randomEdges count size seed =
  Edge (seed `rem` size) (1 + next seed `rem` 100) (randomEdges (count - 1) size (next (next seed)))

randomGraph :: Int -> Int -> Int -> Graph
randomGraph size low high
  | low >= high = NoVertices
  | otherwise =
      let middle = (low + high) `quot` 2
          edges = randomEdges 4 size (next (next (middle + 1)))
       in Vertex (randomGraph size low middle) middle edges (randomGraph size (middle + 1) high)

main :: IO ()
main = do
  n <- read . head <$> getArgs
  print (total (search (randomGraph n 0 n) (push 0 0 Empty) (store 0 0 0 NoEntries)))

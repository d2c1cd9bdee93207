-- Makes a deterministic automaton that finds n random motifs with wildcards in a text of four
-- letters, minimises it, and then scans a random text with it.
{-# LANGUAGE Strict #-}
import System.Environment (getArgs)

data List = Nil | Cons Int List
-- Gives each list a number. It branches on the bits of the list's hash.
data Names = Nameless | Node Names List Int Names
-- A trie on the bits of the key, lowest first.
data Table = Empty | Branch Table Int Table
-- The number of states, their moves at 4 * state + letter, and 1 for each state that accepts.
data Machine = Machine Int Table Table
data Option = None | Some Int
data Visited = Visited Int Names Machine
data Partition = Partition Int Table

next :: Int -> Int
next seed = seed * 48271 `rem` 2147483647

get :: Int -> Table -> Int
get _ Empty = 0
get 0 (Branch _ value _) = value
get key (Branch evens _ odds) = get (key `quot` 2) (if even key then evens else odds)

set :: Int -> Int -> Table -> Table
set key new Empty = set key new (Branch Empty 0 Empty)
set key new (Branch evens value odds)
  | key == 0 = Branch evens new odds
  | even key = Branch (set (key `quot` 2) new evens) value odds
  | otherwise = Branch evens value (set (key `quot` 2) new odds)

digest :: List -> Int -> Int
digest Nil total = total
digest (Cons x rest) total = digest rest ((total * 8191 + x) `rem` 1000000007)

equal :: List -> List -> Bool
equal Nil Nil = True
equal (Cons x xs) (Cons y ys) = x == y && equal xs ys
equal _ _ = False

find :: Int -> List -> Names -> Option
find _ _ Nameless = None
find hash key (Node evens list name odds)
  | equal key list = Some name
  | otherwise = find (hash `quot` 2) key (if even hash then evens else odds)

add :: Int -> List -> Int -> Names -> Names
add _ key new Nameless = Node Nameless key new Nameless
add hash key new (Node evens list name odds)
  | even hash = Node (add (hash `quot` 2) key new evens) list name odds
  | otherwise = Node evens list name (add (hash `quot` 2) key new odds)

union :: List -> List -> List
union Nil b = b
union a Nil = a
union a@(Cons x xs) b@(Cons y ys)
  | x < y = Cons x (union xs b)
  | y < x = Cons y (union a ys)
  | otherwise = Cons x (union xs ys)

-- A motif is a number in base 8, first letter lowest. The letters are 1 to 4, and 5 is a wildcard.
motif :: Int -> Int -> Int
motif 0 _ = 0
motif size seed =
  (if seed `rem` 7 == 0 then 5 else seed `quot` 7 `rem` 4 + 1) + 8 * motif (size - 1) (next seed)

generate :: Int -> List
generate 0 = Nil
generate n = union (Cons (motif 10 (next (n * n * 7919))) Nil) (generate (n - 1))

-- What is left of the motifs that can start with this letter.
advance :: Int -> List -> List
advance _ Nil = Nil
advance letter (Cons item rest)
  | first == letter + 1 || first == 5 = union (Cons (item `quot` 8) Nil) (advance letter rest)
  | otherwise = advance letter rest
  where
    first = item `rem` 8

-- The subset construction. A state is the set of what is left of the motifs under way.
visit :: List -> List -> Names -> Machine -> Visited
visit motifs items names machine@(Machine state moves finals) = case find hash items names of
  Some known -> Visited known names machine
  None ->
    let marked = case items of
          Cons 0 _ -> set state 1 finals
          _ -> finals
        named = add hash items state names
     in expand motifs (union items motifs) state 0 named (Machine (state + 1) moves marked)
  where
    hash = digest items 0

expand :: List -> List -> Int -> Int -> Names -> Machine -> Visited
expand _ _ state 4 names machine = Visited state names machine
expand motifs items state letter names machine =
  let Visited target named (Machine count moves finals) =
        visit motifs (advance letter items) names machine
      linked = set (4 * state + letter) target moves
   in expand motifs items state (letter + 1) named (Machine count linked finals)

signature :: Table -> Table -> Int -> Int -> List
signature _ classes state 4 = Cons (get state classes) Nil
signature moves classes state letter =
  Cons (get (get (4 * state + letter) moves) classes) (signature moves classes state (letter + 1))

refine :: (Int -> List) -> Int -> Names -> Int -> Table -> Partition
refine _ 0 _ count classes = Partition count classes
refine describe left names count classes =
  let state = left - 1
      key = describe state
      hash = digest key 0
   in case find hash key names of
        Some group -> refine describe state names count (set state group classes)
        None -> refine describe state (add hash key count names) (count + 1) (set state count classes)

-- Moore's method: splits the classes of states until no more split.
minimise :: Int -> Table -> Int -> Table -> Partition
minimise states moves count classes =
  let Partition more finer = refine (\state -> signature moves classes state 0) states Nameless 0 Empty
   in if more == count then Partition count finer else minimise states moves more finer

scan :: Table -> Table -> Int -> Int -> Int -> Int -> Int
scan _ _ 0 _ _ total = total
scan moves classes size seed state total =
  let target = get (4 * state + seed `quot` 64 `rem` 4) moves
   in scan moves classes (size - 1) (next seed) target (total + get target classes)

main :: IO ()
main = do
  n <- read . head <$> getArgs
  let Visited start _ (Machine states moves finals) =
        visit (generate n) Nil Nameless (Machine 0 Empty Empty)
      Partition count classes = minimise states moves 0 finals
  print (scan moves classes (8000 * n) 1 start count)

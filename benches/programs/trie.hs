-- Counts n random words in a ternary search trie, then asks for the completions of n prefixes.
{-# LANGUAGE Strict #-}
import Prelude hiding (Word)
import System.Environment (getArgs)

data Word = Nil | Cons Int Word
-- A letter, how often a word ended on it, and the tries for smaller, following and larger letters.
data Trie = Empty | Node Int Int Trie Trie Trie

add :: Word -> Trie -> Trie
add Nil trie = trie
add (Cons first Nil) Empty = Node first 1 Empty Empty Empty
add (Cons first rest) Empty = Node first 0 Empty (add rest Empty) Empty
add word@(Cons first rest) (Node letter count smaller following larger)
  | first < letter = Node letter count (add word smaller) following larger
  | first > letter = Node letter count smaller following (add word larger)
  | Nil <- rest = Node letter (count + 1) smaller following larger
  | otherwise = Node letter count smaller (add rest following) larger

below :: Word -> Trie -> Trie
below prefix@(Cons first rest) (Node letter _ smaller following larger)
  | first < letter = below prefix smaller
  | first > letter = below prefix larger
  | otherwise = below rest following
below _ trie = trie

fold :: (Int -> Int -> Int) -> Int -> Trie -> Int
fold f = go
  where
    go acc Empty = acc
    go acc (Node _ count smaller following larger) =
      go (go (f (go acc smaller) count) following) larger

next :: Int -> Int
next seed = seed * 48271 `rem` 2147483647

-- The product makes early letters commoner, as some are in real text.
randomLetter :: Int -> Int
randomLetter seed = (seed `rem` 26 + 1) * (seed `quot` 26 `rem` 26 + 1) `quot` 27

randomWord :: Int -> Int -> Word
randomWord 0 _ = Nil
randomWord size seed = Cons (randomLetter seed) (randomWord (size - 1) (next (seed + size)))

fill :: Int -> Int -> Trie -> Trie
fill 0 _ trie = trie
fill count seed trie =
  fill (count - 1) (next seed) (add (randomWord (3 + seed `quot` 1000 `rem` 8) seed) trie)

completions :: Int -> Int -> Trie -> Int -> Int
completions 0 _ _ total = total
completions count seed trie total =
  completions (count - 1) (next seed) trie (total + fold (+) 0 (below (randomWord 5 seed) trie))

main :: IO ()
main = do
  n <- read . head <$> getArgs
  let trie = fill n 12345 Empty
  print (completions n 54321 trie (fold (\hash ends -> (hash * 31 + ends) `rem` 1000003) 0 trie))

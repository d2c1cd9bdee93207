-- Counts the symbols of a random text of length n, makes their Huffman code, encodes the text as a
-- list of bits, decodes it and compares the result with the text.
{-# LANGUAGE Strict #-}
import System.Environment (getArgs)

data Text = Nil | Cons Int Text
data Bits = End | Bit Bool Bits
data Counts = None | Counts Counts Int Int Counts
data Tree = Symbol Int | Fork Tree Tree
-- Trees with their weights, lightest first.
data Forest = Bare | Grove Int Tree Forest
-- The code of each symbol, last bit first.
data Table = Empty | Entry Table Int Bits Table

next :: Int -> Int
next seed = seed * 48271 `rem` 2147483647

-- Small symbols are the most common.
generate :: Int -> Int -> Text -> Text
generate 0 _ text = text
generate n seed text =
  generate (n - 1) (next seed) (Cons (seed `quot` 64 `rem` (1 + seed `rem` 64)) text)

tally :: Int -> Counts -> Counts
tally symbol None = Counts None symbol 1 None
tally symbol (Counts l key n r)
  | symbol < key = Counts (tally symbol l) key n r
  | symbol > key = Counts l key n (tally symbol r)
  | otherwise = Counts l key (n + 1) r

count :: Text -> Counts -> Counts
count Nil counts = counts
count (Cons symbol rest) counts = count rest (tally symbol counts)

plant :: Int -> Tree -> Forest -> Forest
plant weight tree (Grove w t rest) | weight > w = Grove w t (plant weight tree rest)
plant weight tree forest = Grove weight tree forest

leaves :: Counts -> Forest -> Forest
leaves None forest = forest
leaves (Counts l symbol n r) forest = leaves l (plant n (Symbol symbol) (leaves r forest))

combine :: Forest -> Tree
combine Bare = Symbol 0
combine (Grove _ tree Bare) = tree
combine (Grove v a (Grove w b rest)) = combine (plant (v + w) (Fork a b) rest)

define :: Int -> Bits -> Table -> Table
define symbol path Empty = Entry Empty symbol path Empty
define symbol path (Entry l key bits r)
  | symbol < key = Entry (define symbol path l) key bits r
  | otherwise = Entry l key bits (define symbol path r)

codes :: Tree -> Bits -> Table -> Table
codes (Symbol symbol) path table = define symbol path table
codes (Fork a b) path table = codes b (Bit True path) (codes a (Bit False path) table)

code :: Int -> Table -> Bits
code _ Empty = End
code symbol (Entry l key bits r)
  | symbol < key = code symbol l
  | symbol > key = code symbol r
  | otherwise = bits

emit :: Bits -> Bits -> Bits
emit End bits = bits
emit (Bit bit rest) bits = emit rest (Bit bit bits)

-- The last symbol comes first in the result, and decoding turns the text round again.
encode :: Table -> Text -> Bits -> Bits
encode _ Nil bits = bits
encode table (Cons symbol rest) bits = encode table rest (emit (code symbol table) bits)

decode :: Tree -> Tree -> Bits -> Text -> Text
decode root (Fork a b) (Bit bit rest) text = case if bit then b else a of
  Symbol symbol -> decode root root rest (Cons symbol text)
  inner -> decode root inner rest text
decode _ _ _ text = text

size :: Bits -> Int -> Int
size End n = n
size (Bit _ rest) n = size rest (n + 1)

matches :: Text -> Text -> Int -> Int
matches (Cons x xs) (Cons y ys) n = matches xs ys (if x == y then n + 1 else n)
matches _ _ n = n

main :: IO ()
main = do
  n <- read . head <$> getArgs
  let text = generate n 1 Nil
      tree = combine (leaves (count text None) Bare)
      bits = encode (codes tree End Empty) text End
      total = size bits 0
  print (matches text (decode tree tree bits Nil) total)

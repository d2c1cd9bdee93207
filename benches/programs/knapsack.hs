-- Packs knapsacks from n kinds of goods, twenty kinds to a knapsack, by dynamic programming on rows
-- that are lists.
{-# LANGUAGE Strict #-}
import System.Environment (getArgs)

-- A weight and a value.
data Item = Item Int Int
data Items = Nil | Cons Item Items
-- For each capacity from 0 up, the best value and the items that give it.
data Row = End | Cell Int Items Row

next :: Int -> Int
next seed = seed * 48271 `rem` 2147483647

-- Bundles of 1, 2, 4 and so on, from which any number of copies up to the stock can be made.
bundles :: Int -> Int -> Item -> Items -> Items
bundles copies stock item@(Item weight value) items
  | stock <= copies = Cons (times stock) items
  | otherwise = bundles (2 * copies) (stock - copies) item (Cons (times copies) items)
  where times k = Item (k * weight) (k * value)

goods :: Int -> Int -> Items -> Items
goods 0 _ items = items
goods kinds seed items =
  let weight = 10 + seed `rem` 90
      item = Item weight (weight + seed `quot` 100 `rem` 40)
   in goods (kinds - 1) (next seed) (bundles 1 (1 + seed `quot` 4000 `rem` 7) item items)

blank :: Int -> Row -> Row
blank 0 row = row
blank cells row = blank (cells - 1) (Cell 0 Nil row)

-- The second row is the first, further back by the weight of the item.
improve :: Item -> Row -> Row -> Row
improve item@(Item _ value) (Cell best chosen rest) (Cell base others more)
  | base + value > best = Cell (base + value) (Cons item others) (improve item rest more)
  | otherwise = Cell best chosen (improve item rest more)
improve _ _ _ = End

skip :: Int -> Item -> Row -> Row -> Row
skip 0 item row whole = improve item row whole
skip _ _ End _ = End
skip count item (Cell best chosen rest) whole = Cell best chosen (skip (count - 1) item rest whole)

consider :: Items -> Row -> Row
consider Nil row = row
consider (Cons item@(Item weight _) rest) row = consider rest (skip weight item row row)

final :: Row -> Items
final End = Nil
final (Cell _ chosen End) = chosen
final (Cell _ _ rest) = final rest

digest :: Items -> Int -> Int
digest Nil hash = hash
digest (Cons (Item weight value) rest) hash =
  digest rest ((hash * 31 + weight * 1000 + value) `rem` 1000000007)

pack :: Int -> Int -> Int
pack 0 hash = hash
pack left hash =
  let kinds = min left 20
      row = consider (goods kinds (next (next left)) Nil) (blank (100 * kinds + 1) End)
   in pack (left - kinds) (digest (final row) hash)

main :: IO ()
main = do
  n <- read . head <$> getArgs
  print (pack n 0)

-- Counts the solutions of n random sudokus, always branching on the cell with fewest candidates.
{-# LANGUAGE Strict #-}
import Prelude hiding (filter, length, map)
import System.Environment (getArgs)

data Digits = NoDigits | Digit Int Digits
data Cell = Cell { row, column, box :: Int, candidates :: Digits }
data Cells = Nil | Cons Cell Cells

length :: Digits -> Int
length NoDigits = 0
length (Digit _ rest) = 1 + length rest

keep :: (Int -> Bool) -> Digits -> Digits
keep wanted = go
  where
    go NoDigits = NoDigits
    go (Digit digit rest) = if wanted digit then Digit digit (go rest) else go rest

filter :: (Cell -> Bool) -> Cells -> Cells
filter wanted = go
  where
    go Nil = Nil
    go (Cons cell rest) = if wanted cell then Cons cell (go rest) else go rest

map :: (Cell -> Cell) -> Cells -> Cells
map f = go
  where
    go Nil = Nil
    go (Cons cell rest) = Cons (f cell) (go rest)

differ :: Cell -> Cell -> Bool
differ a b = row a /= row b || column a /= column b

strike :: Cell -> Int -> Cell -> Cell
strike placed digit cell
  | row cell == row placed || column cell == column placed || box cell == box placed =
      cell { candidates = keep (/= digit) (candidates cell) }
  | otherwise = cell

tightest :: Cell -> Int -> Cells -> Cell
tightest best fewest (Cons cell rest) | fewest > 1 =
  let count = length (candidates cell)
   in if count < fewest then tightest cell count rest else tightest best fewest rest
tightest best _ _ = best

solutions :: Cells -> Int
solutions Nil = 1
solutions cells@(Cons first rest) =
  let cell = tightest first (length (candidates first)) rest
   in try cell (filter (differ cell) cells) (candidates cell)

try :: Cell -> Cells -> Digits -> Int
try _ _ NoDigits = 0
try cell others (Digit digit rest) =
  solutions (map (strike cell digit) others) + try cell others rest

allDigits :: Digits
allDigits = foldr Digit NoDigits [1 .. 9]

next :: Int -> Int
next seed = seed * 48271 `rem` 2147483647

-- The clues come from one valid grid, so every puzzle has a solution.
puzzle :: Int -> Int -> Cells
puzzle 81 _ = Nil
puzzle index seed =
  Cons (Cell r c (r `quot` 3 * 3 + c `quot` 3) digits) (puzzle (index + 1) (next seed))
  where
    (r, c) = index `quotRem` 9
    digits
      | seed `rem` 100 < 48 = Digit ((r * 3 + r `quot` 3 + c) `rem` 9 + 1) NoDigits
      | otherwise = allDigits

rounds :: Int -> Int -> Int
rounds 0 total = total
rounds turn total = rounds (turn - 1) (total + solutions (puzzle 0 (next (turn * 7919))))

main :: IO ()
main = do
  n <- read . head <$> getArgs
  print (rounds n 0)

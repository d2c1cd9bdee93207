-- Runs Conway's Life for n generations from a random n by n soup, on an unbounded board that is a
-- sorted list of its live cells.
{-# LANGUAGE Strict #-}
import System.Environment (getArgs)

-- A row and a column.
data Cell = Cell Int Int
data Cells = Nil | Cons Cell Cells
-- Cells in order, each with the number of live ones around it, itself included.
data Counts = End | Count Cell Int Counts

next :: Int -> Int
next seed = seed * 48271 `rem` 2147483647

-- The soup starts far enough from the axes that nothing can reach them.
soup :: Int -> Int -> Int -> Cells -> Cells
soup _ 0 _ cells = cells
soup n left seed cells =
  let at = left - 1
      more
        | seed `rem` 100 < 35 = Cons (Cell (n + 1 + at `quot` n) (n + 1 + at `rem` n)) cells
        | otherwise = cells
   in soup n at (next seed) more

order :: Cell -> Cell -> Ordering
order (Cell y x) (Cell v u)
  | y < v = LT
  | y > v = GT
  | x < u = LT
  | x > u = GT
  | otherwise = EQ

ones :: Cells -> Counts
ones Nil = End
ones (Cons cell rest) = Count cell 1 (ones rest)

shift :: (Cell -> Cell) -> Counts -> Counts
shift _ End = End
shift move (Count cell count rest) = Count (move cell) count (shift move rest)

add :: Counts -> Counts -> Counts
add End b = b
add a End = a
add a@(Count p i ps) b@(Count q j qs) = case order p q of
  LT -> Count p i (add ps b)
  EQ -> Count p (i + j) (add ps qs)
  GT -> Count q j (add a qs)

spread :: (Cell -> Cell) -> (Cell -> Cell) -> Counts -> Counts
spread back forth counts = add (add (shift back counts) counts) (shift forth counts)

neighbours :: Cells -> Counts
neighbours cells =
  let across = spread (\(Cell y x) -> Cell y (x - 1)) (\(Cell y x) -> Cell y (x + 1)) (ones cells)
   in spread (\(Cell y x) -> Cell (y - 1) x) (\(Cell y x) -> Cell (y + 1) x) across

lives :: Bool -> Int -> Bool
lives alive count = count == 3 || alive && count == 4

-- Every live cell is among the counts.
select :: Counts -> Cells -> Cells
select End _ = Nil
select (Count cell count rest) cells =
  let (alive, later) = case cells of
        Cons first others | EQ <- order cell first -> (True, others)
        _ -> (False, cells)
   in if lives alive count then Cons cell (select rest later) else select rest later

fold :: (Int -> Cell -> Int) -> Int -> Cells -> Int
fold _ total Nil = total
fold step total (Cons cell rest) = fold step (step total cell) rest

mix :: Int -> Cell -> Int
mix total (Cell y x) = (total * 31 + y * 1009 + x) `rem` 1000000007

-- Adds up the populations, and then mixes in the last board.
run :: Int -> Cells -> Int -> Int
run 0 cells total = fold mix total cells
run generations cells total =
  let board = select (neighbours cells) cells
   in run (generations - 1) board (fold (\count _ -> count + 1) total board)

main :: IO ()
main = do
  n <- read . head <$> getArgs
  print (run n (soup n (n * n) 16807 Nil) n)

-- A text editor with unlimited undo. Loads a file of n lines into a rope, makes n random edits,
-- looks into every version that it has kept, and saves the last.
{-# LANGUAGE Strict #-}
import System.Environment (getArgs)

-- A piece is a start and a length in a store that only grows. A join has a length and a height.
data Rope = Empty | Piece Int Int | Join Int Int Rope Rope
data Ropes = Nil | Cons Rope Ropes
data Halves = Halves Rope Rope
data Command = Insert Int Int | Cut Int | Paste | Undo
-- The text, the clipboard and the earlier texts.
data Editor = Editor Rope Rope Ropes

next :: Int -> Int
next seed = seed * 48271 `rem` 2147483647

size :: Rope -> Int
size Empty = 0
size (Piece _ count) = count
size (Join count _ _ _) = count

height :: Rope -> Int
height (Join _ levels _ _) = levels
height _ = 0

join :: Rope -> Rope -> Rope
join a b = Join (size a + size b) (1 + max (height a) (height b)) a b

-- A rope whose sides differ too much in height is turned, once for each level on the way up.
balance :: Rope -> Rope -> Rope
balance a b
  | height a > height b + 2, Join _ _ x y <- a =
      if height x >= height y then join x (join y b) else lift x y b
  | height b > height a + 2, Join _ _ x y <- b =
      if height y >= height x then join (join a x) y else lift a x y
  | otherwise = join a b

lift :: Rope -> Rope -> Rope -> Rope
lift a (Join _ _ x y) b = join (join a x) (join y b)
lift a middle b = join a (join middle b)

append :: Rope -> Rope -> Rope
append Empty b = b
append a Empty = a
append a@(Join _ p w x) b@(Join _ q y z)
  | p > q + 2 = balance w (append x b)
  | q > p + 2 = balance (append a y) z
  | otherwise = join a b
append (Join _ p w x) b | p > 2 = balance w (append x b)
append a (Join _ q y z) | q > 2 = balance (append a y) z
append a b = join a b

split :: Int -> Rope -> Halves
split 0 rope = Halves Empty rope
split at rope | at >= size rope = Halves rope Empty
split _ Empty = Halves Empty Empty
split at (Piece start count) = Halves (Piece start at) (Piece (start + at) (count - at))
split at (Join _ _ a b)
  | at <= size a = let Halves before after = split at a in Halves before (append after b)
  | otherwise = let Halves before after = split (at - size a) b in Halves (append a before) after

insert :: Int -> Rope -> Rope -> Rope
insert at new text = let Halves before after = split at text in append (append before new) after

apply :: Int -> Command -> Editor -> Editor
apply at command editor@(Editor text clipboard history) = case command of
  Insert start count -> Editor (insert at (Piece start count) text) clipboard (Cons text history)
  Cut count ->
    let Halves before rest = split at text
        Halves taken after = split count rest
     in Editor (append before after) taken (Cons text history)
  Paste -> Editor (insert at clipboard text) clipboard (Cons text history)
  Undo -> case history of
    Nil -> editor
    Cons earlier rest -> Editor earlier clipboard rest

choose :: Int -> Int -> Command
choose seed store
  | kind < 11 = Insert store (1 + seed `quot` 20 `rem` 30)
  | kind < 16 = Cut (1 + seed `quot` 20 `rem` 100)
  | kind < 18 = Paste
  | otherwise = Undo
  where
    kind = seed `rem` 20

-- The cursor mostly moves a little, and sometimes jumps.
session :: Int -> Int -> Int -> Int -> Editor -> Editor
session 0 _ _ _ editor = editor
session edits seed store cursor editor@(Editor text _ _) =
  let move = next seed
      target = if move `rem` 8 == 0 then move `quot` 8 else cursor + move `rem` 200
      at = target `rem` (size text + 1)
   in session (edits - 1) (next move) (store + 30) at (apply at (choose seed store) editor)

load :: Int -> Int -> Rope
load _ 0 = Empty
load first 1 = Piece (80 * first) (1 + next first `rem` 80)
load first count =
  let half = count `quot` 2 in append (load first half) (load (first + half) (count - half))

-- Where in the store this character is.
locate :: Int -> Rope -> Int
locate _ Empty = 0
locate at (Piece start _) = start + at
locate at (Join _ _ a b) = if at < size a then locate at a else locate (at - size a) b

review :: Ropes -> Int -> Int
review Nil total = total
review (Cons text rest) total =
  review rest ((total * 31 + locate (total `rem` (size text + 1)) text) `rem` 1000000007)

save :: Rope -> Int -> Int
save Empty total = total
save (Piece start count) total = (total * 31 + start + count) `rem` 1000000007
save (Join _ _ a b) total = save b (save a total)

main :: IO ()
main = do
  n <- read . head <$> getArgs
  let Editor text _ history = session n 1 (80 * n) 0 (Editor (load 0 n) Empty Nil)
  print (save text (review history 0))

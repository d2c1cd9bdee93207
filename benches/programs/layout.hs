-- Makes a JSON array of n random values, turns it into a document in Wadler's style, and lays that
-- out at several widths. A piece of text is known only by its length.
{-# LANGUAGE Strict #-}
import System.Environment (getArgs)

data Json = Null | Number Int | String Int | Array Items | Object Items
-- Each value has the length of its key, which an array ignores.
data Items = Nil | Cons Int Json Items
-- A break is that many spaces if its group fits on the line, and otherwise a new line.
data Doc = Empty | Text Int | Break Int | Cat Doc Doc | Nest Int Doc | Group Doc
data Mode = Flat | Broken
-- The documents still to print, each with its indentation.
data Work = Done | Next Int Mode Doc Work
-- What has been printed, last first.
data Output = Start | Piece Int Output | Line Int Output
data Seeded a = Seeded a Int

next :: Int -> Int
next seed = seed * 48271 `rem` 2147483647

value :: Int -> Int -> Seeded Json
value depth seed
  | kind == 0 = Seeded Null (next seed)
  | kind < 3 = Seeded (Number (seed `quot` 10 `rem` 100000)) (next seed)
  | kind < 5 = Seeded (String (seed `quot` 10 `rem` 16)) (next seed)
  | otherwise =
      let Seeded items later = values (depth - 1) (seed `quot` 10 `rem` 6) (next seed) Nil
       in Seeded (if kind < 7 then Array items else Object items) later
  where
    kind = if depth == 0 then seed `rem` 5 else seed `rem` 10

values :: Int -> Int -> Int -> Items -> Seeded Items
values _ 0 seed items = Seeded items seed
values depth count seed items =
  let Seeded item later = value depth seed
   in values depth (count - 1) later (Cons (2 + seed `quot` 1000 `rem` 9) item items)

digits :: Int -> Int
digits n = if n < 10 then 1 else 1 + digits (n `quot` 10)

bracket :: Int -> Doc -> Doc
bracket gap inside =
  Group (Cat (Text 1) (Cat (Nest 2 (Cat (Break gap) inside)) (Cat (Break gap) (Text 1))))

commas :: (Int -> Json -> Doc) -> Items -> Doc
commas _ Nil = Empty
commas display (Cons key item Nil) = display key item
commas display (Cons key item rest) =
  Cat (display key item) (Cat (Text 1) (Cat (Break 1) (commas display rest)))

pretty :: Json -> Doc
pretty Null = Text 4
pretty (Number n) = Text (digits n)
pretty (String size) = Text (size + 2)
pretty (Array items) = bracket 0 (commas (\_ item -> pretty item) items)
pretty (Object items) = bracket 1 (commas (\key item -> Cat (Text (key + 4)) (pretty item)) items)

-- Whether the work up to its first new line goes in this much room.
fits :: Int -> Work -> Bool
fits _ Done = True
fits room (Next indent mode doc rest) = case doc of
  Empty -> fits room rest
  Text size -> size <= room && fits (room - size) rest
  Break gap -> case mode of
    Flat -> gap <= room && fits (room - gap) rest
    Broken -> True
  Cat a b -> fits room (Next indent mode a (Next indent mode b rest))
  Nest _ inside -> fits room (Next indent mode inside rest)
  Group inside -> fits room (Next indent mode inside rest)

format :: Int -> Int -> Work -> Output -> Output
format _ _ Done output = output
format width column (Next indent mode doc rest) output = case doc of
  Empty -> format width column rest output
  Text size -> format width (column + size) rest (Piece size output)
  Break gap -> case mode of
    Flat -> format width (column + gap) rest (Piece gap output)
    Broken -> format width indent rest (Line indent output)
  Cat a b -> format width column (Next indent mode a (Next indent mode b rest)) output
  Nest more inside -> format width column (Next (indent + more) mode inside rest) output
  Group inside
    | column <= width && fits (width - column) flat -> format width column flat output
    | otherwise -> format width column (Next indent Broken inside rest) output
    where
      flat = Next indent Flat inside rest

-- Mixes the lengths of the lines into the total.
measure :: Output -> Int -> Int -> Int
measure Start line total = total + line
measure (Piece size rest) line total = measure rest (line + size) total
measure (Line indent rest) line total =
  measure rest 0 ((total * 31 + indent + line) `rem` 1000000007)

widths :: Doc -> Int -> Int -> Int
widths doc width total
  | width > 160 = total
  | otherwise =
      let output = format width 0 (Next 0 Broken doc Done) Start
       in widths doc (width + 20) (measure output 0 total)

main :: IO ()
main = do
  n <- read . head <$> getArgs
  let Seeded items _ = values 5 n 48279 Nil
  print (widths (pretty (Array items)) 20 0)

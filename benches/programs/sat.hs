-- Decides n random formulas of three literals to a clause by the DPLL method, and checks each model
-- that it finds.
{-# LANGUAGE Strict #-}
import System.Environment (getArgs)

data List a = Nil | Cons a (List a)
data Literal = Pos Int | Neg Int
type Literals = List Literal
type Formula = List Literals
data Answer = Unsat | Sat Literals
-- How often each variable occurs, in order of variable.
data Tally = End | Entry Int Int Tally
data Status = Conflict | Forced Literal | Open

next :: Int -> Int
next seed = seed * 48271 `rem` 2147483647

pick :: Int -> Int -> Literal
pick variables seed
  | even (seed `quot` 1024) = Pos (seed `rem` variables)
  | otherwise = Neg (seed `rem` variables)

generate :: Int -> Int -> Int -> Formula
generate _ 0 _ = Nil
generate variables clauses a =
  let b = next a
      c = next b
      clause = Cons (pick variables a) (Cons (pick variables b) (Cons (pick variables c) Nil))
   in Cons clause (generate variables (clauses - 1) (next c))

variable :: Literal -> Int
variable (Pos v) = v
variable (Neg v) = v

opposite :: Literal -> Literal
opposite (Pos v) = Neg v
opposite (Neg v) = Pos v

same :: Literal -> Literal -> Bool
same (Pos v) (Pos w) = v == w
same (Neg v) (Neg w) = v == w
same _ _ = False

member :: Literal -> Literals -> Bool
member _ Nil = False
member literal (Cons first rest) = same literal first || member literal rest

exists :: (Literal -> Bool) -> Literals -> Bool
exists _ Nil = False
exists test (Cons first rest) = test first || exists test rest

remove :: Literal -> Literals -> Literals
remove _ Nil = Nil
remove literal (Cons first rest)
  | same literal first = remove literal rest
  | otherwise = Cons first (remove literal rest)

assume :: Literal -> Literal -> Formula -> Formula
assume _ _ Nil = Nil
assume holds fails (Cons clause rest)
  | member holds clause = assume holds fails rest
  | member fails clause = Cons (remove fails clause) (assume holds fails rest)
  | otherwise = Cons clause (assume holds fails rest)

inspect :: Formula -> Status -> Status
inspect Nil status = status
inspect (Cons Nil _) _ = Conflict
inspect (Cons (Cons only Nil) rest) _ = inspect rest (Forced only)
inspect (Cons _ rest) status = inspect rest status

bump :: Int -> Tally -> Tally
bump v End = Entry v 1 End
bump v tally@(Entry w times rest)
  | v < w = Entry v 1 tally
  | v == w = Entry w (times + 1) rest
  | otherwise = Entry w times (bump v rest)

-- Only the clauses of two literals count.
count :: Formula -> Tally -> Tally
count Nil tally = tally
count (Cons (Cons a (Cons b Nil)) rest) tally =
  count rest (bump (variable a) (bump (variable b) tally))
count (Cons _ rest) tally = count rest tally

commonest :: Tally -> Int -> Int -> Int
commonest End best _ = best
commonest (Entry v times rest) best most
  | times > most = commonest rest v times
  | otherwise = commonest rest best most

try :: Literal -> Formula -> Literals -> Answer
try literal formula model = solve (assume literal (opposite literal) formula) (Cons literal model)

solve :: Formula -> Literals -> Answer
solve Nil model = Sat model
solve (Cons Nil _) _ = Unsat
solve formula@(Cons (Cons first _) _) model = case inspect formula Open of
  Conflict -> Unsat
  Forced literal -> try literal formula model
  Open ->
    let v = commonest (count formula End) (variable first) 0
     in case try (Pos v) formula model of
          Unsat -> try (Neg v) formula model
          found -> found

satisfies :: Literals -> Formula -> Bool
satisfies _ Nil = True
satisfies model (Cons clause rest) = exists (`member` model) clause && satisfies model rest

score :: Literals -> Int
score Nil = 0
score (Cons (Pos v) rest) = v + 1 + score rest
score (Cons (Neg _) rest) = score rest

run :: Int -> Int -> Int
run 0 total = total
run n total =
  let variables = 20 + n * 3 `rem` 100
      formula = generate variables (variables * 17 `quot` 4) (next (next n))
      points = case solve formula Nil of
        Unsat -> 1
        Sat model -> if satisfies model formula then 2 + score model else 0
   in run (n - 1) ((total * 31 + points) `rem` 1000000007)

main :: IO ()
main = do
  n <- read . head <$> getArgs
  print (run n 0)

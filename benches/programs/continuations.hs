-- A backtracking regex matcher with success and failure continuations, searching n random texts.
{-# LANGUAGE Strict #-}
-- Full laziness would turn the body of each failure continuation into a thunk.
{-# OPTIONS_GHC -fno-full-laziness #-}
import Prelude hiding (fail)
import System.Environment (getArgs)

data Text = Nil | Cons Int Text
data Regex = Empty | Any | Letter Int | Then Regex Regex | Or Regex Regex | Star Regex
type Failure = () -> Int
type Success = Text -> Int -> Failure -> Int

match :: Regex -> Text -> Int -> Success -> Failure -> Int
match regex text position succeed fail = case regex of
  Empty -> succeed text position fail
  Any -> case text of
    Cons _ rest -> advance rest
    Nil -> fail ()
  Letter wanted -> case text of
    Cons letter rest | letter == wanted -> advance rest
    _ -> fail ()
  Then first second ->
    match first text position (\rest after retry -> match second rest after succeed retry) fail
  Or left right -> match left text position succeed (\_ -> match right text position succeed fail)
  Star body ->
    -- A round that consumes nothing would repeat for ever.
    match body text position
      (\rest after retry ->
        if after == position then retry () else match regex rest after succeed retry)
      (\_ -> succeed text position fail)
  where
    -- Strict does not evaluate the arguments of an unknown function.
    advance rest = let after = position + 1 in succeed rest after fail

matchedLengths :: Regex -> Text -> Int -> Int
matchedLengths _ Nil total = total
matchedLengths regex text@(Cons _ rest) total =
  matchedLengths regex rest (total + match regex text 0 (\_ n _ -> n) (\_ -> 0))

plus, optional :: Regex -> Regex
plus regex = Then regex (Star regex)
optional regex = Or regex Empty

a, b, c, d, ambiguous, greedy, nested :: Regex
a = Letter 0
b = Letter 1
c = Letter 2
d = Letter 3
-- (a|b|ab|c)*dd
ambiguous = Then (Star (Or a (Or b (Or (Then a b) c)))) (Then d d)
-- a.*bcd+a
greedy = Then a (Then (Star Any) (Then b (Then c (Then (plus d) a))))
-- ((a|b)+c?)*d.a
nested = Then (Star (Then (plus (Or a b)) (optional c))) (Then d (Then Any a))

next :: Int -> Int
next seed = seed * 48271 `rem` 2147483647

randomText :: Int -> Int -> Text
randomText 0 _ = Nil
randomText size seed = Cons (seed `quot` 256 `rem` 4) (randomText (size - 1) (next seed))

rounds :: Int -> Int -> Int
rounds 0 total = total
rounds turn total = rounds (turn - 1) (total + search ambiguous + search greedy + search nested)
  where
    text = randomText 60 (next turn)
    search regex = matchedLengths regex text 0

main :: IO ()
main = do
  n <- read . head <$> getArgs
  print (rounds n 0)

{-# LANGUAGE Strict #-}
import Prelude hiding (product, sum)
import System.Environment (getArgs)

data Token = Number Int | Symbol Int
data Tokens = Nil | Cons Token Tokens
data Result = Fail | Ok Int Tokens
type Parser = Tokens -> Result

plus, times, open, close :: Int
plus = 0
times = 1
open = 2
close = 3

bind :: Parser -> (Int -> Parser) -> Parser
bind p next = \input -> case p input of
  Fail -> Fail
  Ok value rest -> next value rest

orElse :: Parser -> Parser -> Parser
orElse p q = \input -> case p input of
  Fail -> q input
  success -> success

number :: Parser
number (Cons (Number n) rest) = Ok n rest
number _ = Fail

symbol :: Int -> Parser
symbol wanted (Cons (Symbol s) rest) | s == wanted = Ok s rest
symbol _ _ = Fail

chain :: Parser -> Int -> (Int -> Int -> Int) -> Int -> Parser
chain operand sign combine left input =
  orElse (bind (symbol sign) (\_ -> bind operand (\right -> chain operand sign combine (combine left right))))
         (Ok left) input

factor, product, sum :: Parser
factor input =
  orElse number (bind (symbol open) (\_ -> bind sum (\value -> bind (symbol close) (\_ -> Ok value)))) input
product input = bind factor (chain factor times (\a b -> a * b `rem` 1000003)) input
sum input = bind product (chain product plus (\a b -> (a + b) `rem` 1000003)) input

write :: Int -> Int -> Tokens -> Tokens
write 0 seed rest = Cons (Number seed) rest
write depth seed rest =
  let third = write (depth - 1) (seed + 3) (Cons (Symbol close) rest)
      second = write (depth - 1) (seed + 2) (Cons (Symbol times) third)
   in Cons (Symbol open) (write (depth - 1) (seed + 1) (Cons (Symbol plus) second))

rounds :: Int -> Tokens -> Int -> Int
rounds 0 _ total = total
rounds turn tokens total = case sum (Cons (Number turn) (Cons (Symbol times) tokens)) of
  Fail -> 0
  Ok value _ -> rounds (turn - 1) tokens (total + value)

main :: IO ()
main = do
  n <- read . head <$> getArgs
  print (rounds n (write 8 1 Nil) 0)

-- Normalisation by evaluation: normalises n terms of Church arithmetic and Church trees.
{-# LANGUAGE Strict #-}
import Prelude hiding (iterate, lookup)
import System.Environment (getArgs)

data Term = Var Int | Lambda Term | Apply Term Term
-- A stuck variable counts binders from the outside, so values never need shifting.
data Value = Function (Value -> Value) | Level Int | Stuck Value Value
data Env = Nil | Cons Value Env

lookup :: Int -> Env -> Value
lookup _ Nil = Level 0
lookup index (Cons value rest) = if index == 0 then value else lookup (index - 1) rest

apply :: Value -> Value -> Value
apply (Function f) argument = f argument
apply function argument = Stuck function argument

eval :: Term -> Env -> Value
eval (Var index) env = lookup index env
eval (Lambda body) env = Function (\argument -> eval body (Cons argument env))
eval (Apply function argument) env = apply (eval function env) (eval argument env)

quote :: Int -> Value -> Term
quote depth (Function f) = Lambda (quote (depth + 1) (f (Level depth)))
quote depth (Level level) = Var (depth - level - 1)
quote depth (Stuck function argument) = Apply (quote depth function) (quote depth argument)

normalise :: Term -> Term
normalise term = quote 0 (eval term Nil)

weight :: Term -> Int
weight (Var index) = index + 1
weight (Lambda body) = 1 + weight body
weight (Apply function argument) = weight function + weight argument

apply2 :: Term -> Term -> Term -> Term
apply2 f a b = Apply (Apply f a) b

iterate, numeral :: Int -> Term
iterate n = if n == 0 then Var 0 else Apply (Var 1) (iterate (n - 1))
numeral n = Lambda (Lambda (iterate n))

times, predecessor, minus, leaf, node, fullTree :: Term
times = Lambda (Lambda (Lambda (Apply (Var 2) (Apply (Var 1) (Var 0)))))
predecessor =
  Lambda (Lambda (Lambda (Apply (apply2 (Var 2) step (Lambda (Var 1))) (Lambda (Var 0)))))
  where step = Lambda (Lambda (Apply (Var 0) (Apply (Var 1) (Var 3))))
minus = Lambda (Lambda (apply2 (Var 0) predecessor (Var 1)))
leaf = Lambda (Lambda (Var 0))
node = Lambda (Lambda (Lambda (Lambda (apply2 (Var 1) (fold 3) (fold 2)))))
  where fold tree = apply2 (Var tree) (Var 1) (Var 0)
fullTree = Lambda (apply2 (Var 0) (Lambda (apply2 node (Var 0) (Var 0))) leaf)

rounds :: Int -> Int -> Int
rounds 0 total = total
rounds turn total = rounds (turn - 1) (total + weight (normalise number) + weight (normalise tree))
  where
    a = numeral (10 + turn `rem` 13)
    number = apply2 minus (apply2 times a a) (numeral (turn `rem` 17))
    tree = Apply fullTree (numeral (6 + turn `rem` 5))

main :: IO ()
main = do
  n <- read . head <$> getArgs
  print (rounds n 0)

{-# LANGUAGE Strict #-}
import System.Environment (getArgs)

data Term
  = Var Int | Lit Int | Lam Term | Fix Term
  | App Term Term | Add Term Term | Sub Term Term | Ifz Term Term Term
data Value = Num Int | Closure Term Env | Recursive Term Env
data Env = Nil | Cons Value Env

find :: Int -> Env -> Value
find _ Nil = Num 0
find index (Cons value rest) = if index == 0 then value else find (index - 1) rest

number :: Value -> Int
number (Num n) = n
number _ = 0

eval :: Term -> Env -> Value
eval (Var index) env = find index env
eval (Lit n) _ = Num n
eval (Lam body) env = Closure body env
eval (Fix body) env = Recursive body env
eval (Add a b) env = Num (number (eval a env) + number (eval b env))
eval (Sub a b) env = Num (max 0 (number (eval a env) - number (eval b env)))
eval (Ifz test yes no) env = if number (eval test env) == 0 then eval yes env else eval no env
eval (App f a) env =
  let function = eval f env
      argument = eval a env
   in case function of
        Closure body saved -> eval body (Cons argument saved)
        Recursive body saved -> eval body (Cons argument (Cons function saved))
        Num _ -> function

fib :: Term
fib =
  Fix (Ifz (Sub (Var 0) (Lit 1)) (Var 0)
    (Add (App (Var 1) (Sub (Var 0) (Lit 1))) (App (Var 1) (Sub (Var 0) (Lit 2)))))

main :: IO ()
main = do
  n <- read . head <$> getArgs
  print (number (eval (App (Lam (App (Var 0) (Lit n))) fib) Nil))

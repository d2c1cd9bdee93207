{-# LANGUAGE Strict #-}
import System.Environment (getArgs)

data Expr = Var Int | Val Int | Add Expr Expr | Mul Expr Expr

make :: Int -> Int -> Expr
make 0 v = if v == 0 then Var 1 else Val v
make depth v = Add (make (depth - 1) (v + 1)) (make (depth - 1) (max 0 (v - 1)))

appendAdd, appendMul :: Expr -> Expr -> Expr
appendAdd (Add a b) end = Add a (appendAdd b end)
appendAdd e end = Add e end
appendMul (Mul a b) end = Mul a (appendMul b end)
appendMul e end = Mul e end

reassociate, fold :: Expr -> Expr
reassociate (Add a b) = appendAdd (reassociate a) (reassociate b)
reassociate (Mul a b) = appendMul (reassociate a) (reassociate b)
reassociate e = e

fold (Add a b) = case (fold a, fold b) of
  (Val x, Val y) -> Val (x + y)
  (Val x, Add f (Val y)) -> Add (Val (x + y)) f
  (Val x, Add (Val y) f) -> Add (Val (x + y)) f
  (f, g) -> Add f g
fold (Mul a b) = case (fold a, fold b) of
  (Val x, Val y) -> Val (x * y)
  (Val x, Mul f (Val y)) -> Mul (Val (x * y)) f
  (Val x, Mul (Val y) f) -> Mul (Val (x * y)) f
  (f, g) -> Mul f g
fold e = e

eval :: Expr -> Int
eval (Var _) = 0
eval (Val v) = v
eval (Add a b) = eval a + eval b
eval (Mul a b) = eval a * eval b

main :: IO ()
main = do
  n <- read . head <$> getArgs
  let e = make n 1
      before = eval e
  print (before + eval (fold (reassociate e)))

{-# LANGUAGE Strict #-}
import System.Environment (getArgs)

data Expr = Num Int | X | Neg Expr | Ln Expr | Add Expr Expr | Mul Expr Expr | Pow Expr Expr

add, mul, pow :: Expr -> Expr -> Expr
add (Num n) (Num m) = Num (n + m)
add (Num n) (Add (Num m) f) = add (Num (n + m)) f
add a@(Num n) b = if n == 0 then b else Add a b
add a b@(Num _) = add b a
add a (Add n@(Num _) g) = add n (add a g)
add (Add f g) b = add f (add g b)
add a b = Add a b

mul (Num n) (Num m) = Num (n * m)
mul (Num n) (Mul (Num m) f) = mul (Num (n * m)) f
mul a@(Num n) b = if n == 0 then a else if n == 1 then b else Mul a b
mul a b@(Num _) = mul b a
mul a (Mul n@(Num _) g) = mul n (mul a g)
mul (Mul f g) b = mul f (mul g b)
mul a b = Mul a b

pow _ (Num 0) = Num 1
pow a (Num 1) = a
pow a b = Pow a b

neg, derive :: Expr -> Expr
neg e@(Num 0) = e
neg (Neg f) = f
neg e = Neg e

derive (Num _) = Num 0
derive X = Num 1
derive (Neg f) = neg (derive f)
derive (Ln f) = mul (derive f) (pow f (Neg (Num 1)))
derive (Add f g) = add (derive f) (derive g)
derive (Mul f g) = add (mul f (derive g)) (mul g (derive f))
derive (Pow f g) =
  mul (pow f g) (add (mul (mul g (derive f)) (pow f (Neg (Num 1)))) (mul (Ln f) (derive g)))

count :: Expr -> Int
count (Num _) = 1
count X = 1
count (Neg f) = count f
count (Ln f) = count f
count (Add f g) = count f + count g
count (Mul f g) = count f + count g
count (Pow f g) = count f + count g

nest :: Int -> Expr -> Int -> Int
nest 0 _ total = total
nest n e total = let next = derive e in nest (n - 1) next (total + count next)

main :: IO ()
main = do
  n <- read . head <$> getArgs
  print (nest n (Pow X X) 0)

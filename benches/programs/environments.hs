-- Interprets a language with named variables, closures and lists, running a quicksort n times.
{-# LANGUAGE Strict #-}
import Prelude hiding (filter, lookup)
import System.Environment (getArgs)

type Name = Int
data Operator = Add | Mul | Mod | Less | AtMost | MakePair
data Term
  = Literal Int | Nil | Var Name
  | Lambda Name Term | Apply Term Term | Binary Operator Term Term
  | If Term Term Term | Let Name Term Term | Letrec Name Name Term Term
  | Case Term Term Name Name Term
data Value
  = Number Int | Boolean Bool | Empty | Pair Value Value
  | Closure Name Term Env | Recursive Name Name Term Env | Wrong
data Env = Top | Bind Name Value Env

lookup :: Name -> Env -> Value
lookup _ Top = Wrong
lookup name (Bind bound value outer) = if bound == name then value else lookup name outer

operate :: Operator -> Value -> Value -> Value
operate Add (Number a) (Number b) = Number (a + b)
operate Mul (Number a) (Number b) = Number (a * b)
operate Mod (Number a) (Number b) = if b == 0 then Wrong else Number (a `rem` b)
operate Less (Number a) (Number b) = Boolean (a < b)
operate AtMost (Number a) (Number b) = Boolean (a <= b)
operate MakePair left right = Pair left right
operate _ _ _ = Wrong

apply :: Value -> Value -> Value
apply function argument = case function of
  Closure parameter body env -> eval body (Bind parameter argument env)
  Recursive self parameter body env -> eval body (Bind parameter argument (Bind self function env))
  _ -> Wrong

eval :: Term -> Env -> Value
eval term env = case term of
  Literal n -> Number n
  Nil -> Empty
  Var name -> lookup name env
  Lambda parameter body -> Closure parameter body env
  Apply function argument -> apply (eval function env) (eval argument env)
  Binary operator left right -> operate operator (eval left env) (eval right env)
  If test yes no -> case eval test env of
    Boolean holds -> eval (if holds then yes else no) env
    _ -> Wrong
  Let name bound body -> eval body (Bind name (eval bound env) env)
  Letrec self parameter bound body -> eval body (Bind self (Recursive self parameter bound env) env)
  Case subject ifEmpty firstName restName ifPair -> case eval subject env of
    Empty -> eval ifEmpty env
    Pair first rest -> eval ifPair (Bind restName rest (Bind firstName first env))
    _ -> Wrong

fold, filter, randoms, sort, f, acc, items, hd, tl, x, seed :: Name
fold = 0; filter = 1; randoms = 2; sort = 3
f = 4; acc = 5; items = 6; hd = 7; tl = 8; x = 9; seed = 10

call :: Name -> Term -> Term
call name a = Apply (Var name) a

call2 :: Name -> Term -> Term -> Term
call2 name a b = Apply (call name a) b

call3 :: Name -> Term -> Term -> Term -> Term
call3 name a b c = Apply (call2 name a b) c

cons, onItems :: Term -> Term -> Term
cons = Binary MakePair
onItems ifEmpty ifPair = Lambda items (Case (Var items) ifEmpty hd tl ifPair)

mix :: Term -> Int -> Term -> Term
mix a factor b = Binary Mod (Binary Add (Binary Mul a (Literal factor)) b) (Literal 1000003)

withFold, withFilter, withRandoms, withSort :: Term -> Term
withFold = Letrec fold f (Lambda acc (onItems (Var acc) step))
  where step = call3 fold (Var f) (call2 f (Var acc) (Var hd)) (Var tl)
withFilter = Letrec filter f (onItems Nil (Let acc (call2 filter (Var f) (Var tl)) keep))
  where keep = If (call f (Var hd)) (cons (Var hd) (Var acc)) (Var acc)
withRandoms = Letrec randoms x (Lambda seed (If more (cons (Var seed) rest) Nil))
  where
    rest = call2 randoms (Binary Add (Var x) (Literal 1)) (mix (Var seed) 4093 (Var x))
    more = Binary Less (Var x) (Literal 100)
withSort = Letrec sort acc (onItems (Var acc) sorted)
  where
    smaller = call2 filter (Lambda x (Binary Less (Var x) (Var hd))) (Var tl)
    larger = call2 filter (Lambda x (Binary AtMost (Var hd) (Var x))) (Var tl)
    sorted = call2 sort (cons (Var hd) (call2 sort (Var acc) larger)) smaller

program :: Term
program = withFold (withFilter (withRandoms (withSort (call3 fold hash (Literal 0) sorted))))
  where
    hash = Lambda acc (Lambda x (mix (Var acc) 31 (Var x)))
    sorted = call2 sort Nil (call2 randoms (Literal 0) (Var seed))

rounds :: Int -> Int -> Int
rounds 0 total = total
rounds turn total = case eval program (Bind seed (Number turn) Top) of
  Number hash -> rounds (turn - 1) (total + hash)
  _ -> 0

main :: IO ()
main = do
  n <- read . head <$> getArgs
  print (rounds n 0)

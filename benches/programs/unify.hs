-- Infers the types of n generated terms by unification, with the substitution in a persistent map.
{-# LANGUAGE Strict #-}
import System.Environment (getArgs)

data Type = Nat | Unknown Int | Arrow Type Type | Product Type Type
data Term
  = Number | Variable Int | Lambda Term | Apply Term Term
  | Pair Term Term | First Term | Second Term | Choose Term Term
data Context = Nil | Cons Type Context
data Binding = Free | Bound Type
-- A trie on the bits of the key, lowest first.
data Map = Empty | Branch Map Binding Map
data Unified = Clash | Ok Map
-- A type, the substitution so far and the next unused unknown.
data Inferred = IllTyped | Typed Type Map Int

find :: Int -> Map -> Binding
find _ Empty = Free
find 0 (Branch _ binding _) = binding
find key (Branch evens _ odds) = find (key `quot` 2) (if even key then evens else odds)

add :: Int -> Type -> Map -> Map
add key value Empty = add key value (Branch Empty Free Empty)
add key value (Branch evens binding odds)
  | key == 0 = Branch evens (Bound value) odds
  | even key = Branch (add (key `quot` 2) value evens) binding odds
  | otherwise = Branch evens binding (add (key `quot` 2) value odds)

resolve :: Map -> Type -> Type
resolve s (Unknown u) | Bound other <- find u s = resolve s other
resolve _ t = t

occurs :: Map -> Int -> Type -> Bool
occurs s u t = case resolve s t of
  Nat -> False
  Unknown other -> other == u
  Arrow a b -> occurs s u a || occurs s u b
  Product a b -> occurs s u a || occurs s u b

bind :: Map -> Int -> Type -> Unified
bind s u t = if occurs s u t then Clash else Ok (add u t s)

unify :: Map -> Type -> Type -> Unified
unify s left right = case (resolve s left, resolve s right) of
  (Nat, Nat) -> Ok s
  (Unknown a, Unknown b) -> if a == b then Ok s else Ok (add a (Unknown b) s)
  (Unknown u, t) -> bind s u t
  (t, Unknown u) -> bind s u t
  (Arrow a b, Arrow c d) -> unifyBoth s a c b d
  (Product a b, Product c d) -> unifyBoth s a c b d
  _ -> Clash

unifyBoth :: Map -> Type -> Type -> Type -> Type -> Unified
unifyBoth s a b c d = case unify s a b of
  Ok extended -> unify extended c d
  Clash -> Clash

provided :: Unified -> Type -> Int -> Inferred
provided (Ok s) t fresh = Typed t s fresh
provided Clash _ _ = IllTyped

andThen :: Inferred -> (Type -> Map -> Int -> Inferred) -> Inferred
andThen (Typed t s fresh) continue = continue t s fresh
andThen IllTyped _ = IllTyped

variable :: Int -> Context -> Map -> Int -> Inferred
variable _ Nil _ _ = IllTyped
variable 0 (Cons t _) s fresh = Typed t s fresh
variable index (Cons _ outer) s fresh = variable (index - 1) outer s fresh

project :: Int -> Type -> Map -> Int -> Inferred
project side t s fresh = provided (unify s pair t) (Unknown (fresh + side)) (fresh + 2)
  where pair = Product (Unknown fresh) (Unknown (fresh + 1))

infer :: Term -> Context -> Map -> Int -> Inferred
infer term context s fresh = case term of
  Number -> Typed Nat s fresh
  Variable index -> variable index context s fresh
  Lambda body ->
    let parameter = Unknown fresh
     in infer body (Cons parameter context) s (fresh + 1) `andThen` \result ->
          Typed (Arrow parameter result)
  Apply function operand ->
    infer function context s fresh `andThen` \f s fresh ->
    infer operand context s fresh `andThen` \a s fresh ->
    provided (unify s f (Arrow a (Unknown fresh))) (Unknown fresh) (fresh + 1)
  Pair left right ->
    infer left context s fresh `andThen` \a s fresh ->
    infer right context s fresh `andThen` \b -> Typed (Product a b)
  First pair -> infer pair context s fresh `andThen` project 0
  Second pair -> infer pair context s fresh `andThen` project 1
  Choose left right ->
    infer left context s fresh `andThen` \a s fresh ->
    infer right context s fresh `andThen` \b s fresh -> provided (unify s a b) a fresh

size :: Map -> Type -> Int
size s t = case resolve s t of
  Arrow a b -> 1 + size s a + size s b
  Product a b -> 1 + size s a + size s b
  _ -> 1

next, pick :: Int -> Int
next seed = seed * 48271 `rem` 2147483647
pick seed = seed `quot` 16 `rem` 8

argument, compose :: Term
argument = Variable 0
compose = Lambda (Lambda (Lambda (Apply (Variable 2) (Apply (Variable 1) argument))))

-- Always a function. Choices between unlike functions make some terms ill typed.
generate :: Int -> Int -> Term
generate 0 seed
  | pick seed < 4 = Lambda argument
  | pick seed < 6 = Lambda (Pair (Second argument) (First argument))
  | pick seed == 6 = Lambda (First (Pair argument Number))
  | otherwise = Lambda (Pair argument argument)
generate depth seed
  | pick seed < 5 = Apply (Apply compose f) g
  | pick seed == 5 && depth == 1 = Choose f g
  | otherwise = Lambda (Pair (Apply f (First argument)) (Apply g (Second argument)))
  where
    f = generate (depth - 1) (next seed)
    g = generate (depth - 1) (next (seed + 1))

rounds :: Int -> Int -> Int
rounds 0 total = total
rounds turn total = case infer (generate 5 (next turn)) Nil Empty 0 of
  Typed t s fresh -> rounds (turn - 1) (total + 1000 * size s t + fresh)
  IllTyped -> rounds (turn - 1) (total + 1)

main :: IO ()
main = do
  n <- read . head <$> getArgs
  print (rounds n 0)

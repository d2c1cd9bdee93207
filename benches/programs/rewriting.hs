-- Innermost term rewriting with a list of rules, which multiplies out n random polynomials.
{-# LANGUAGE Strict #-}
import Prelude hiding (map, negate)
import System.Environment (getArgs)

data Term = Variable Int | Apply Int Terms
data Terms = Nil | Term :> Terms
infixr 5 :>
data Rules = NoRules | Rule Term Term Rules
data Bindings = Unbound | Bind Int Term Bindings
data Matched = No | Yes Bindings

-- No rule repeats a variable on its left, so a binding needs no comparison.
match :: Term -> Term -> Bindings -> Matched
match (Variable name) term bindings = Yes (Bind name term bindings)
match (Apply f patterns) (Apply g terms) bindings | f == g = matchAll patterns terms bindings
match _ _ _ = No

matchAll :: Terms -> Terms -> Bindings -> Matched
matchAll Nil Nil bindings = Yes bindings
matchAll (first :> patterns) (term :> terms) bindings
  | Yes extended <- match first term bindings = matchAll patterns terms extended
matchAll _ _ _ = No

bound :: Int -> Bindings -> Term
bound name Unbound = Variable name
bound name (Bind other term rest) = if other == name then term else bound name rest

map :: (Term -> Term) -> Terms -> Terms
map f = go
  where
    go Nil = Nil
    go (term :> rest) = f term :> go rest

-- The bound terms are already normal, so only the new nodes are rewritten.
instantiate :: Rules -> Bindings -> Term -> Term
instantiate _ bindings (Variable name) = bound name bindings
instantiate rules bindings (Apply f arguments) =
  rewrite rules rules (Apply f (map (instantiate rules bindings) arguments))

rewrite :: Rules -> Rules -> Term -> Term
rewrite _ NoRules term = term
rewrite rules (Rule left right rest) term = case match left term Unbound of
  Yes bindings -> instantiate rules bindings right
  No -> rewrite rules rest term

zero, one, x, y, z :: Term
zero = Apply 0 Nil
one = Apply 1 Nil
x = Variable 0
y = Variable 1
z = Variable 2

negate :: Term -> Term
negate a = Apply 2 (a :> Nil)

plus, times :: Term -> Term -> Term
plus a b = Apply 3 (a :> b :> Nil)
times a b = Apply 4 (a :> b :> Nil)

ring :: Rules
ring = foldr (uncurry Rule) NoRules
  [ (plus zero x, x)
  , (plus x zero, x)
  , (times zero x, zero)
  , (times x zero, zero)
  , (times one x, x)
  , (times x one, x)
  , (negate (negate x), x)
  , (negate (plus x y), plus (negate x) (negate y))
  , (plus (plus x y) z, plus x (plus y z))
  , (times (plus x y) z, plus (times x z) (times y z))
  , (times x (plus y z), plus (times x y) (times x z))
  , (times (negate x) y, negate (times x y))
  , (times x (negate y), negate (times x y))
  , (times (times x y) z, times x (times y z))
  ]

hash :: Int -> Term -> Int
hash acc (Variable name) = (acc * 31 + name) `rem` 1000003
hash acc (Apply f arguments) = hashAll ((acc * 37 + f) `rem` 1000003) arguments

hashAll :: Int -> Terms -> Int
hashAll acc Nil = acc
hashAll acc (term :> rest) = hashAll (hash acc term) rest

next :: Int -> Int
next seed = seed * 48271 `rem` 2147483647

polynomial :: Int -> Int -> Term
polynomial depth seed
  | depth == 0 = if pick == 0 then zero else if pick == 1 then one else Variable pick
  | otherwise =
      combine (polynomial (depth - 1) (next seed)) (polynomial (depth - 1) (next (seed + 1)))
  where
    pick = seed `quot` 32 `rem` 10
    combine left right
      | pick < 4 = times left right
      | pick < 8 = plus left right
      | otherwise = plus left (negate right)

rounds :: Int -> Int -> Int
rounds 0 total = total
rounds turn total =
  rounds (turn - 1) (total + hash 0 (instantiate ring Unbound (polynomial 4 (next turn))))

main :: IO ()
main = do
  n <- read . head <$> getArgs
  print (rounds n 0)

export interface Page {
  /** `{id}` stands for a number and `{guid}` for a GUID. */
  path: string;
  /** How often it is asked for, relative to the site's other pages. */
  weight: number;
  medianMs: number;
  bytes: number;
  method?: string;
  queries?: string[];
  /** Static files that the browser fetches next, once in a visit. */
  assets?: string[];
  /** A missing file that the page sometimes leads to. */
  brokenLink?: string;
}

export interface Site {
  host: string;
  pages: Page[];
}

const LAYOUT = ['/css/site.css', '/js/app.js'];
const SEARCHES = ['q=kettle', 'q=green+tea', 'q=mug&page=2', 'q=gift%20card'];

export const SHOP: Site = {
  host: 'shop.example.com',
  pages: [
    { path: '/', weight: 20, medianMs: 45, bytes: 18_000, assets: [...LAYOUT, '/images/logo.png'] },
    { path: '/products', weight: 16, medianMs: 85, bytes: 32_000, assets: LAYOUT, brokenLink: '/sale/winter' },
    { path: '/products/{id}', weight: 24, medianMs: 70, bytes: 24_000, assets: LAYOUT, brokenLink: '/images/zoom.png' },
    { path: '/search', weight: 10, medianMs: 130, bytes: 21_000, queries: SEARCHES },
    { path: '/cart', weight: 8, medianMs: 55, bytes: 12_000 },
    { path: '/api/cart', weight: 8, medianMs: 35, bytes: 600, method: 'POST' },
    { path: '/api/checkout', weight: 5, medianMs: 160, bytes: 900, method: 'POST' },
    { path: '/account/login', weight: 3, medianMs: 90, bytes: 1_400, method: 'POST' },
    { path: '/orders/{guid}', weight: 2, medianMs: 75, bytes: 9_000 },
    { path: '/help', weight: 2.5, medianMs: 25, bytes: 14_000, brokenLink: '/help/returns.pdf' },
    { path: '/reports/sales', weight: 1.5, medianMs: 2_600, bytes: 140_000 },
  ],
};

export const API: Site = {
  host: 'api.example.com',
  pages: [
    { path: '/api/stock', weight: 30, medianMs: 20, bytes: 2_200 },
    { path: '/api/stock/{id}', weight: 40, medianMs: 14, bytes: 480 },
    { path: '/api/prices', weight: 18, medianMs: 60, bytes: 5_400, brokenLink: '/api/v1/prices' },
    { path: '/api/shipments', weight: 8, medianMs: 140, bytes: 350, method: 'POST' },
    { path: '/api/shipments/{guid}', weight: 4, medianMs: 35, bytes: 820 },
  ],
};
